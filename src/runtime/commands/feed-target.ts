import { parseRadar, type RadarSettings } from '../../config/radar.js';
import type { Config } from '../../config/schema.js';
import { InputError } from '../../input-error.js';
import { monotonicSeconds } from '../../clock.js';
import type { FeedTarget } from '../../sinks/websocket/feed-socket.js';
import { pulseBytesOf } from '../../sources/feed.js';
import type { Command } from './thread.js';

/** This many messages in a row that do not follow on are a mistake, and no loss. */
const SUSPICIOUS_MESSAGES = 4;

/** Warns, once, of a sender whose numbers never fit its pulses. It would otherwise fill no window, in silence. */
function createNumberingCheck(log: (line: string) => void): (sequence: number, count: number) => void {
  let [last, misfits, hasWarned] = [{ sequence: NaN, count: 0 }, -1, false];
  return (sequence, count) => {
    const step = sequence - last.sequence;
    misfits = step === last.count ? 0 : misfits + 1;
    if (misfits === SUSPICIOUS_MESSAGES && !hasWarned) {
      hasWarned = true;
      log(
        `warning: the feed's messages hold ${last.count} pulses of this radar, but sequence rises by ${step}: ` +
          'it must count pulses, and the datatype, samples and receivers must be those of the sender',
      );
    }
    last = { sequence, count };
  };
}

/** Checks each fed message on the main thread, and passes it to the pipeline's. */
export function feedTarget(
  config: Config,
  send: (command: Command) => void,
  log: (line: string) => void,
): FeedTarget {
  if (Object.keys(config.radar).length === 0)
    throw new InputError('--feed needs the radar section of --config, which describes the sender');
  const radar = parseRadar(config.radar as RadarSettings);
  const queued = new Int32Array(new SharedArrayBuffer(4));
  const checkNumbering = createNumberingCheck(log);
  return {
    take({ sequence, datatype, samples }, cost, isFirst) {
      checkNumbering(sequence, samples.length / pulseBytesOf(radar, datatype, samples.length));
      const delivery = {
        sequence,
        datatype,
        bytes: new Uint8Array(samples).buffer,
        arrivedSeconds: monotonicSeconds(),
        isFirst,
      };
      Atomics.add(queued, 0, cost);
      send({ kind: 'samples', samples: delivery, cost, queued });
    },
    queuedBytes: () => Atomics.load(queued, 0),
  };
}
