// The detect stage, on workers. A window that none of them answers is solved here, so none is lost.
import { firstValueFrom, Observable, type OperatorFunction, Subject } from 'rxjs';
import type { NatsConfig } from '../config/nats.js';
import type { Config } from '../config/schema.js';
import { likelyPartOf, type PackedWindow, packWindow, unpackWindow } from './packed-window.js';
import type { DetectedWindow, GatedWindow } from '../flow.js';
import type { Radar } from '../waveforms/radar.js';
import type { RemoteEvent } from '../sinks/prometheus/metrics.js';
import { ByteRoom } from '../numerics/storage.js';
import { Workspace } from '../numerics/workspace.js';
import { toBlocks } from './block-float.js';
import type { NatsLink } from './link.js';
import { type Failure, Requester, type Task } from './requester.js';
import { type Answer, MAX_REQUEST_BYTES } from './wire.js';

const ATTEMPTS = 2;
/** Cells are held back only to save this much, since a worker that lacks one must search again. */
const LEAST_SAVED_BYTES = 2 ** 18;
/** After a worker has lacked a cell, this many windows are sent with all of theirs. */
const WHOLE_WINDOWS = 32;
/** After workers have failed a window, the next ones are not kept waiting for this long. */
const REST_MS = 1000;
/** Beyond this much on its way, the source is held back or the window is solved here. */
const MAX_BYTES_IN_FLIGHT = 2 ** 25;

const MOST_SPARE_ROOMS = 2;

/** Where a window's values lie for as long as it is on its way. */
interface Rooms {
  packed: ByteRoom;
  rounded: ByteRoom;
}

/** The search as it is now set. A control message can change it. */
export interface Search {
  settings: Config['detect'];
  detect: (window: GatedWindow) => DetectedWindow;
  /** In a live run, how long the search of a window that was due then may take from now. */
  secondsFor?: (dueSeconds?: number) => number;
}

export class RemoteDetector {
  readonly #workspace = new Workspace();
  readonly #requester: Requester;
  readonly #settled$ = new Subject<void>();
  readonly #spareRooms: Rooms[] = [];
  #inFlight = 0;
  #bytesInFlight = 0;
  #slowestMs = 0;
  #restUntilMs = 0;
  #wholeWindows = 0;

  /**
   * A live source cannot be held back, so with `isLive` what the workers have no room for is solved here, and values
   * are rounded to halve their time on the wire.
   */
  constructor(
    private readonly link: NatsLink,
    private readonly config: NatsConfig,
    private readonly isLive: boolean,
    private readonly count: (event: RemoteEvent) => void,
  ) {
    this.#requester = new Requester(link);
  }

  get #isFull(): boolean {
    return this.#inFlight >= this.config.maxInFlight || this.#bytesInFlight >= MAX_BYTES_IN_FLIGHT;
  }

  /** Resolves once there is room for another window. */
  readonly ready = async (): Promise<void> => {
    while (this.#isFull) await firstValueFrom(this.#settled$);
  };

  /** Gives the answers in the windows' order. */
  stage(radar: Radar, searchNow: () => Search): OperatorFunction<GatedWindow, DetectedWindow> {
    return (windows) =>
      new Observable((subscriber) => {
        const queue: { answer?: DetectedWindow }[] = [];
        let isComplete = false;
        const flush = (): void => {
          for (let answer = queue[0]?.answer; answer; answer = queue[0]?.answer) {
            queue.shift();
            subscriber.next(answer);
          }
          if (isComplete && queue.length === 0) subscriber.complete();
        };
        const next = (window: GatedWindow): void => {
          const [search, { dueSeconds, health }, place] = [searchNow(), window, {} as (typeof queue)[number]];
          queue.push(place);
          const settle = (answer: DetectedWindow): void => {
            place.answer = { ...answer, dueSeconds, health };
            flush();
          };
          const isHere =
            !this.link.up$.value || performance.now() < this.#restUntilMs || (this.isLive && this.#isFull);
          if (isHere) this.count({ kind: 'local' });
          if (isHere || window.gated.length === 0) return settle(search.detect(window));
          const rooms = this.#spareRooms.pop() ?? { packed: new ByteRoom(), rounded: new ByteRoom() };
          this.#solve(radar, search, packWindow(radar, window, rooms.packed), rooms, dueSeconds)
            .then(settle)
            .catch((error: unknown) => subscriber.error(error));
        };
        return windows.subscribe({
          next,
          error: (error: unknown) => subscriber.error(error),
          complete: () => ((isComplete = true), flush()),
        });
      });
  }

  async #solve(
    radar: Radar,
    { settings, detect, secondsFor }: Search,
    window: PackedWindow,
    rooms: Rooms,
    dueSeconds?: number,
  ): Promise<DetectedWindow> {
    const { sequence, time, values } = window;
    this.#inFlight++;
    this.#bytesInFlight += values.length;
    try {
      for (
        let attempt = 0;
        values.length <= MAX_REQUEST_BYTES && attempt < ATTEMPTS && this.link.up$.value;
        attempt++
      ) {
        // A worker cannot tell how long a request has queued, so the windows that are still out share the time.
        const deadline = secondsFor && { searchSeconds: secondsFor(dueSeconds) / this.#inFlight };
        const answer = await this.#ask({ radar, settings, window, ...deadline }, rooms);
        if (typeof answer === 'string') continue;
        const { detections, searchNodes, cellsCut, isNarrowed } = answer;
        // The keys keep a local answer's order, so that the frames print alike.
        return {
          sequence,
          time,
          dueSeconds: undefined,
          health: undefined,
          detections,
          searchNodes,
          cellsCut,
          ...(isNarrowed && { isNarrowed }),
        };
      }
      this.#restUntilMs = performance.now() + REST_MS;
      this.count({ kind: 'local' });
      return detect(Object.assign(unpackWindow(this.#workspace, window), { dueSeconds }));
    } finally {
      this.#inFlight--;
      this.#bytesInFlight -= values.length;
      if (this.#spareRooms.length < MOST_SPARE_ROOMS) this.#spareRooms.push(rooms);
      this.#settled$.next();
    }
  }

  /** Sends the cells that the detector is likely to read, and then all of them if it read another. */
  async #ask(task: Task, rooms: Rooms): Promise<Answer | Failure> {
    const startMs = performance.now();
    const likely = likelyPartOf(task.window);
    const isWhole =
      this.#wholeWindows-- > 0 || task.window.values.length - likely.values.length < LEAST_SAVED_BYTES;
    let answer = await this.#send(isWhole ? task : { ...task, window: likely }, rooms);
    if (!isWhole && typeof answer !== 'string' && answer.lacksCells) {
      this.#wholeWindows = WHOLE_WINDOWS;
      answer = await this.#send(task, rooms);
    }
    const ms = performance.now() - startMs;
    const outcome = typeof answer === 'string' ? answer : 'answered';
    if (outcome === 'answered') this.#slowestMs = Math.max(ms, 0.95 * this.#slowestMs);
    this.count({ kind: 'request', outcome, seconds: ms / 1000 });
    return answer;
  }

  #send(task: Task, rooms: Rooms): Promise<Answer | Failure> {
    const leastMs = 1000 * (this.config.timeoutSeconds ?? (this.isLive ? 0.25 : 5));
    const timeoutMs = Math.ceil(Math.max(leastMs, 4 * this.#slowestMs, 2000 * (task.searchSeconds ?? 0)));
    if (!this.isLive) return this.#requester.ask(task, timeoutMs);
    const { window } = task;
    const noisePower = window.gated.reduce((least, [, power]) => Math.min(least, power), Infinity);
    const { steps, values } = toBlocks(window.values, window.cells.length, noisePower, rooms.rounded);
    return this.#requester.ask({ ...task, steps, window: { ...window, values } }, timeoutMs);
  }
}
