// Joins a source to its stages, takes controls, and reports. `run`, `replay`, `track` and `serve` are all this runner.
import { Observable, type Subscriber, type Subscription } from 'rxjs';
import { METHODS } from '../../baselines/names.js';
import { type Clock, systemClock } from '../../clock.js';
import type { RemoteDetector } from '../../cluster/remote-detect.js';
import type { Config } from '../../config/schema.js';
import type { Frame, GatedWindow, StageTimes } from '../../flow.js';
import type { HelloMessage, StateMessage, TopicMessage } from '../../protocol/messages.js';
import { frameMessage } from '../../protocol/messages.js';
import type { Control, Demand } from '../../protocol/requests.js';
import type { Report } from '../../sinks/sink.js';
import type { Radar } from '../../waveforms/radar.js';
import { namesOf, type Outputs, recordPulses } from './outputs.js';
import type { Reading } from './probe.js';
import type { Input, Run, Source } from './source.js';
import { type StageHooks, Stages } from './stages.js';
import { createViews } from './views.js';

/** Pulses are counted after each frame, and this often while no frame comes. */
const COUNT_SECONDS = 0.1;
const WARM_UP_SECONDS = 1.5;
/** No frame waits for the views of a live run that is paused, but the next control does. */
const PAUSED_VIEW_SECONDS = 0.5;

export interface RunnerOptions {
  config: Config;
  clock?: Clock;
  /** The runner records the pulses itself. The other files subscribe to its reports. */
  outputs?: Outputs;
  /** Searches on NATS workers. */
  remote?: RemoteDetector;
  /** Nothing plays until `start` is called. */
  waitsToStart?: boolean;
  /** False takes the deadline off a live source. */
  hasDeadline?: boolean;
}

export class Runner implements Run {
  /** The run lasts as long as its one subscription. The reports complete once the source has ended and lingered. */
  readonly reports = new Observable<Report>((subscriber) => {
    this.#subscriber = subscriber;
    subscriber.add(() => {
      this.#playing?.unsubscribe();
      this.#cancelEnd?.();
      this.#cancelCount?.();
    });
    this.#announce();
    this.#showState();
    if (!this.options.waitsToStart) this.start();
  });
  isWriting: boolean;
  readonly #clock: Clock;
  readonly #views: ReturnType<typeof createViews>;
  readonly #hooks: StageHooks;
  readonly #counts = { processed: 0, dropped: 0 };
  #stages: Stages;
  #subscriber?: Subscriber<Report>;
  #playing?: Subscription;
  #cancelEnd?: () => void;
  #cancelCount?: () => void;
  #demand: Demand = { topics: [], focuses: [] };
  /** A window's power lasts until the next window, and its cells until the next pulse. */
  latest: { frame?: Frame; window?: GatedWindow; hasCells?: boolean } = {};
  #stageSeconds?: Partial<StageTimes>;
  #startedSeconds = 0;
  #seeks = 0;
  #hasEnded = false;
  #isPaused = false;
  #isControlling = false;

  constructor(
    private readonly source: Source,
    private readonly options: RunnerOptions,
  ) {
    this.isWriting = namesOf(options.outputs ?? {}).length > 0;
    this.#clock = options.clock ?? systemClock;
    this.#views = createViews(this.#clock);
    this.#hooks = {
      clock: this.#clock,
      take: (reading) => this.#take(reading),
      warn: (text) => this.#subscriber?.next({ kind: 'warning', text }),
      notify: (text) => this.#subscriber?.next({ kind: 'notice', text }),
      record: (radar) => recordPulses(radar, this.config, this.isWriting ? options.outputs : {}),
      remote: options.remote,
    };
    this.#stages = new Stages(source.input, options.config, this.#hooks, options.hasDeadline);
  }

  get config(): Config {
    return this.#stages.config;
  }

  get radar(): Radar | undefined {
    return this.#stages.radar;
  }

  warmUp(mostSeconds = WARM_UP_SECONDS): Promise<void> {
    const untilSeconds = this.#clock.now() + mostSeconds;
    return this.#stages.warmUp(() => this.#clock.now() < untilSeconds);
  }

  start(): void {
    this.#startedSeconds = this.#clock.now();
    this.#play();
    this.source.start(this);
    this.#showState();
  }

  /** Resolves once the control has taken hold. Give the next one only then. */
  async control(control: Control): Promise<void> {
    this.#isControlling = true;
    try {
      await this.source.control(control, this);
    } finally {
      this.#isControlling = false;
    }
    this.#showState();
    this.#answerViewers();
  }

  /** Says which topics anyone wants. Views that nobody wants are not made. */
  want(demand: Demand): void {
    this.#demand = demand;
    this.#answerViewers();
  }

  change(config: Config, input?: Input): void {
    if (!input) return this.#stages.configure(config);
    this.#stages = new Stages(input, config, this.#hooks, this.options.hasDeadline);
    this.latest = {};
    this.#announce();
    this.#play();
  }

  restart(): void {
    this.#cancelEnd?.();
    [this.#hasEnded, this.#cancelEnd] = [false, undefined];
    if (this.#stages.hello) this.#send({ ...this.#stages.hello, seeks: ++this.#seeks });
    this.#play();
  }

  endAfter(seconds: number): void {
    if (this.#hasEnded || seconds === Infinity) return;
    const leftSeconds = this.#startedSeconds + seconds - this.#clock.now();
    this.#cancelEnd ??= this.#clock.after(leftSeconds, () => this.#end());
  }

  #showState(): void {
    const { detect, server } = this.config;
    const own = this.source.state(this);
    const state: StateMessage = {
      type: 'state',
      paused: this.#hasEnded,
      ended: this.#hasEnded,
      ...own,
      controllable: !!own.controllable && !server.readOnly,
      method: detect.method ?? 'mbmp',
      methods: [...METHODS],
      branches: detect.branches,
    };
    this.#isPaused = state.paused || this.#hasEnded;
    this.#send(state);
  }

  #send(message: HelloMessage | TopicMessage): void {
    this.#subscriber?.next({ kind: 'message', message });
  }

  #announce(): void {
    if (this.#stages.hello) this.#send(this.#stages.hello);
    this.#stages.warnings.forEach((text) => this.#hooks.warn(text));
  }

  #play(): void {
    this.#playing?.unsubscribe();
    if (this.#subscriber?.closed) return;
    this.#playing = this.#stages.frames.subscribe({
      next: (frame) => this.#publish(frame),
      error: (error: unknown) => this.#subscriber?.error(error),
      complete: () => this.#end(),
    });
    if (this.#subscriber?.closed) this.#playing.unsubscribe();
  }

  #publish(frame: Frame): void {
    const [message, stageSeconds] = [frameMessage(frame, this.#clock.now()), this.#stageSeconds];
    this.#subscriber?.next({ kind: 'message', message, stageSeconds, dueSeconds: frame.dueSeconds });
    // The frame is on its way by now, so nothing below adds to its latency.
    [this.latest.frame, this.#stageSeconds] = [frame, undefined];
    this.#reportCounts();
    this.#show(() => this.source.views(this.#demand.topics, frame, false));
  }

  #take(reading: Reading): void {
    const latest = this.latest;
    if (reading.kind === 'refill') latest.hasCells = false;
    else if (reading.kind === 'pulses') this.#count(reading.processed, reading.dropped);
    else if (reading.kind === 'stages') this.#stageSeconds = { ...this.#stageSeconds, ...reading.seconds };
    else {
      const isFirst = !latest.window;
      [latest.window, latest.hasCells] = [reading.window, true];
      // The state may list the topics that can be served.
      if (isFirst) this.#showState();
      // A pause takes hold at the end of a window, which must then be shown. A control shows its last window itself.
      this.#showWindow(this.#isPaused && !this.#isControlling);
    }
  }

  #count(processed: number, dropped: number): void {
    this.#counts.processed += processed;
    this.#counts.dropped += dropped;
    this.#cancelCount ??= this.#clock.after(COUNT_SECONDS, () => {
      this.#cancelCount = undefined;
      this.#reportCounts();
    });
  }

  #reportCounts(): void {
    const { processed, dropped } = this.#counts;
    this.#counts.processed = this.#counts.dropped = 0;
    if (processed > 0 || dropped > 0) this.#subscriber?.next({ kind: 'pulses', processed, dropped });
  }

  /** While no other window will come, the views of the last one are made when they are asked for. */
  #answerViewers(): void {
    const frame = this.#isPaused ? this.latest.frame : undefined;
    this.#show(() => this.source.views(this.#demand.topics, frame, true));
    if (this.#isPaused) this.#showWindow(true);
  }

  #showWindow(isAskedFor: boolean): void {
    const { window, frame, hasCells } = this.latest;
    const demand = hasCells ? this.#demand : { ...this.#demand, focuses: [] };
    if (!window || !(demand.topics.includes('map') || demand.focuses.length > 0)) return;
    const liveSeconds = this.#stages.deadlines?.secondsFor(window.dueSeconds);
    const searchSeconds = liveSeconds && this.#isPaused ? PAUSED_VIEW_SECONDS : liveSeconds;
    this.#show(() =>
      this.#views({ window, frame, detector: this.#stages.detector, searchSeconds }, demand, isAskedFor),
    );
  }

  /** A view that fails costs that view alone. */
  #show(make: () => TopicMessage[]): void {
    try {
      for (const message of make()) this.#send(message);
    } catch (error) {
      this.#subscriber?.next({ kind: 'view-failure', text: (error as Error).message });
    }
  }

  #end(): void {
    this.#playing?.unsubscribe();
    this.#cancelEnd?.();
    [this.#hasEnded, this.isWriting] = [true, false];
    this.#reportCounts();
    this.#showState();
    this.#showWindow(true);
    const complete = (): void => this.#subscriber?.complete();
    if (this.source.lingerSeconds === 0) complete();
    else this.#cancelEnd = this.#clock.after(this.source.lingerSeconds, complete);
  }
}
