import type { Msg } from '@nats-io/transport-node';
import type { Subscription } from 'rxjs';
import { check } from '../config/check.js';
import { parseRadar } from '../config/radar.js';
import { parseWindow } from '../config/stages.js';
import { createDetector, type Detector } from '../detection/detector.js';
import { unpackWindow } from '../detection/packed-window.js';
import { packValue } from '../protocol/codec.js';
import { channelCount } from '../radar/radar.js';
import { rangeAxis } from '../radar/range-axis.js';
import { type NatsLink, valueIn } from './link.js';
import { DETECT_SUBJECT, WORKER_QUEUE } from './subjects.js';
import { envelopeSchema, MAX_REQUEST_BYTES, requestSchema } from './wire.js';

const MAX_DETECTORS = 128;
/** Requests whose later parts are still being fetched. */
const MAX_GATHERING = 32;
const PART_TIMEOUT_MS = 30_000;

/** Answers any radar's windows. A request describes its own radar, so a worker has no settings. */
export function serveWindows(link: NatsLink, onDone: (error?: string) => void): Subscription {
  const detectors = new Map<string, Detector>();
  let gathering = 0;

  async function gather(message: Msg): Promise<Uint8Array> {
    const { first, parts, from } = check(envelopeSchema, valueIn(message), 'request');
    const connection = link.up$.value;
    if (parts === 1) return first;
    if (!connection || gathering === MAX_GATHERING) throw new Error('this worker is busy');
    if (parts * first.length > MAX_REQUEST_BYTES)
      throw new Error(`the request is larger than ${MAX_REQUEST_BYTES} bytes`);
    gathering++;
    try {
      const asked = Array.from({ length: parts - 1 }, (_, at) =>
        connection.request(`${from}.${at + 1}`, undefined, { timeout: PART_TIMEOUT_MS }),
      );
      return Buffer.concat([first, ...(await Promise.all(asked)).map(({ data }) => data)]);
    } finally {
      gathering--;
    }
  }

  function solve(data: Uint8Array): object {
    const { radar: given, settings, window } = check(requestSchema, valueIn({ data }), 'request');
    const radar = parseRadar(given);
    parseWindow(radar, { snapshots: window.snapshots, dopplerBins: window.dopplerBins });
    if (window.channels !== channelCount(radar) || window.rangeBins !== rangeAxis(radar).bins)
      throw new Error('the window is not of this radar');
    const key = JSON.stringify([radar, settings]);
    const detector = detectors.get(key) ?? createDetector(radar, settings);
    if (!detectors.delete(key) && detectors.size === MAX_DETECTORS)
      detectors.delete([...detectors.keys()][0]);
    detectors.set(key, detector);
    const { detections, searchNodes, cellsCut } = detector.detect(unpackWindow(window));
    return { detections, searchNodes, cellsCut };
  }

  async function answer(message: Msg): Promise<void> {
    try {
      message.respond(packValue(solve(await gather(message))));
      onDone();
    } catch (error) {
      const reason = (error as Error).message;
      if (message.reply) link.publish(message.reply, { error: reason });
      onDone(reason);
    }
  }

  return link.listen(DETECT_SUBJECT, { queue: WORKER_QUEUE }).subscribe((message) => void answer(message));
}
