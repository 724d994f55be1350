import { parseRadar, type RadarSettings } from '../../config/radar.js';
import type { Config } from '../../config/schema.js';
import { InputError } from '../../input-error.js';
import { monotonicSeconds } from '../../radar/clock.js';
import type { FeedTarget } from '../../sinks/feed-socket.js';
import { pulseBytesOf } from '../../sources/feed.js';
import type { Command } from './protocol.js';

/** Checks each fed message on the main thread, and passes it to the pipeline's. */
export function feedTarget(config: Config, send: (command: Command) => void): FeedTarget {
  if (Object.keys(config.radar).length === 0)
    throw new InputError('--feed needs the radar section of --config, which describes the sender');
  const radar = parseRadar(config.radar as RadarSettings);
  const queued = new Int32Array(new SharedArrayBuffer(4));
  return {
    take({ sequence, datatype, samples }, cost, isFirst) {
      pulseBytesOf(radar, datatype, samples.length);
      const delivery = {
        sequence,
        datatype,
        bytes: new Uint8Array(samples).buffer,
        arrivedSeconds: monotonicSeconds(),
        isFirst,
      };
      Atomics.add(queued, 0, cost);
      send({ kind: 'feed', delivery, cost, queued });
    },
    queuedBytes: () => Atomics.load(queued, 0),
  };
}
