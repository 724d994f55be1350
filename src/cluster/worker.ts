import type { Msg } from '@nats-io/transport-node';
import type { Subscription } from 'rxjs';
import { systemClock } from '../clock.js';
import { check } from '../config/check.js';
import { parseRadar } from '../config/radar.js';
import { parseWindow } from '../config/stages.js';
import { deadlineIn } from '../detection/deadline.js';
import { createDetector, type Deadline, type Detector } from '../detection/detector.js';
import { cellFloatsOf, unpackWindow } from './packed-window.js';
import { channelCount } from '../array/geometry.js';
import { rangeAxis } from '../waveforms/range-axis.js';
import { ByteRoom } from '../numerics/storage.js';
import { Workspace } from '../numerics/workspace.js';
import { fromBlocks } from './block-float.js';
import { type NatsLink, reasonOf, valueIn } from './link.js';
import {
  type Answer,
  DETECT_SUBJECT,
  FORMAT,
  isOtherFormat,
  requestSchema,
  type WindowRequest,
  WORKER_QUEUE,
} from './wire.js';

/** Requests whose parts are still being fetched. */
const MAX_GATHERING = 32;
const PART_TIMEOUT_MS = 30_000;

/** Answers any radar's windows. A request describes its own radar, so a worker has no settings. */
export function serveWindows(link: NatsLink, onDone: (error?: string) => void): Subscription {
  const detectors = new DetectorCache();
  const workspace = new Workspace();
  const [forBlocks, forWindow] = [new ByteRoom(), new ByteRoom()];
  let gathering = 0;

  async function gather({ partCount, from, window }: WindowRequest): Promise<Uint8Array[]> {
    const connection = link.up$.value;
    if (partCount === 0) return [window.values];
    if (!connection || gathering === MAX_GATHERING) throw new Error('this worker is busy');
    gathering++;
    const asked = Array.from({ length: partCount }, (_, at) =>
      connection.request(`${from}.${at}`, undefined, { timeout: PART_TIMEOUT_MS }),
    );
    const parts = await Promise.all(asked)
      .catch((error: unknown) => {
        throw new Error(`the window's values could not be fetched: ${reasonOf(error, 'the radar')}`);
      })
      .finally(() => gathering--);
    if (parts.some(({ data }) => data.length === 0))
      throw new Error(
        'it timed out before this worker fetched it: add workers, or raise nats.timeoutSeconds',
      );
    return parts.map(({ data }) => data);
  }

  function solve(
    { radar: given, settings, window, steps }: WindowRequest,
    parts: Uint8Array[],
    deadline?: Deadline,
  ): Answer {
    const radar = parseRadar(given);
    parseWindow(radar, { snapshots: window.snapshots, dopplerBins: window.dopplerBins });
    if (window.channels !== channelCount(radar) || window.rangeBins !== rangeAxis(radar).bins)
      throw new Error('the window is not of this radar');
    const [values, ...more] = steps ? [fromBlocks(steps, parts, cellFloatsOf(window), forBlocks)] : parts;
    let lacksCells = false;
    const gated = unpackWindow(workspace, { ...window, values }, more, () => (lacksCells = true), forWindow);
    const { detections, searchNodes, cellsCut, isNarrowed } = detectors.use(
      JSON.stringify([radar, settings]),
      () => createDetector(radar, settings),
      (detector) => detector.detectBy(gated, deadline),
    );
    return { detections, searchNodes, cellsCut, ...(isNarrowed && { isNarrowed }), lacksCells };
  }

  async function answer(message: Msg): Promise<void> {
    const reply = (value: object): unknown =>
      message.reply && link.publish(message.reply, { format: FORMAT, ...value });
    try {
      const given = valueIn(message);
      if (isOtherFormat(given))
        throw new Error(
          'the radar runs another release of mbmp-radar than this worker: run the same on both',
        );
      const request = check(requestSchema, given, 'request');
      const { searchSeconds } = request;
      const deadline = searchSeconds === undefined ? undefined : deadlineIn(searchSeconds, systemClock);
      if (!reply(solve(request, await gather(request), deadline)))
        throw new Error('its answer could not be sent');
      onDone();
    } catch (error) {
      const reason = (error as Error).message;
      reply({ error: reason });
      onDone(reason);
    }
  }

  return link.listen(DETECT_SUBJECT, { queue: WORKER_QUEUE }).subscribe((message) => void answer(message));
}

const MAX_DETECTORS = 128;
const MAX_BYTES = 2 ** 28;

/** A worker's detectors. The one that was used longest ago goes first, and the latest stays whatever its size. */
export class DetectorCache {
  readonly #kept = new Map<string, { detector: Detector; bytes: number }>();

  /** A detector is weighed after its work, since it grows with it. One that has thrown is not used again. */
  use<Result>(key: string, create: () => Detector, work: (detector: Detector) => Result): Result {
    const detector = this.#kept.get(key)?.detector ?? create();
    this.#kept.delete(key);
    const result = work(detector);
    this.#kept.set(key, { detector, bytes: detector.heldBytes() + 2 * key.length });
    let total = [...this.#kept.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    for (const [oldest, { bytes }] of this.#kept) {
      if (oldest === key || (total <= MAX_BYTES && this.#kept.size <= MAX_DETECTORS)) break;
      this.#kept.delete(oldest);
      total -= bytes;
    }
    return result;
  }
}
