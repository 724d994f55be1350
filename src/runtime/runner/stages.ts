// The stages that one input needs to become frames. Nothing else asks what an input gives.
import { defer, EMPTY, filter, map, type Observable, type OperatorFunction, takeWhile, tap } from 'rxjs';
import type { Clock } from '../../clock.js';
import type { RemoteDetector, Search } from '../../cluster/remote-detect.js';
import { parseRadar, radarSchema } from '../../config/radar.js';
import type { Config } from '../../config/schema.js';
import { parseWindow } from '../../config/stages.js';
import { createDetector, type Detector } from '../../detection/detector.js';
import type { DetectedWindow, Detection, Frame, GatedWindow, Pulse } from '../../flow.js';
import { pipeline, pipelineWarnings } from '../../pipeline.js';
import { helloMessage } from '../../protocol/hello.js';
import type { HelloMessage } from '../../protocol/messages.js';
import { calibratedPart } from '../../stages/level-transmitters.js';
import { createFollower, type Follower, scalesWithoutRadar } from '../../tracking/follow.js';
import { fitScales, type Scales } from '../../tracking/scales.js';
import type { Scan } from '../../tracking/tracker.js';
import type { Radar } from '../../waveforms/radar.js';
import { Deadlines, framePeriodSeconds } from './deadlines.js';
import { PROCESSED, type Reading, watchedPipeline } from './probe.js';
import type { Input, PulseInput } from './source.js';

const WARM_UP_WINDOWS = 32;
/** The detector is most of the latency, and its code is compiled only after some hundred windows. */
const WARM_UP_REPEATS = 8;
/** A longer gap in the scans' `sequence` counts as lost scans, and not as empty ones. */
const MAX_EMPTY_SCANS = 1000;

export interface StageHooks {
  clock: Clock;
  take: (reading: Reading) => void;
  warn: (text: string) => void;
  notify: (text: string) => void;
  record: (radar: Radar) => OperatorFunction<Pulse, Pulse>;
  remote?: RemoteDetector;
}

export class Stages {
  /** The input's, which scans do not have. */
  readonly radar?: Radar;
  /** It describes the radar that is searched, which a calibration may make a part of the input's. */
  readonly hello?: HelloMessage;
  readonly warnings: string[] = [];
  /** Each subscription starts the stages afresh. */
  readonly frames: Observable<Frame>;
  /** Cold code is several times slower, and would fall behind in the first second. */
  readonly warmUp: (isInTime: () => boolean) => Promise<void> = () => Promise.resolve();
  /** Only a live input has them, so that a replay repeats exactly. */
  readonly deadlines?: Deadlines;
  #detector?: Detector;
  #hasAdvised = false;
  /** A seek or a loop starts the stages afresh, and must not repeat their few warnings. */
  readonly #warned = new Set<string>();

  constructor(
    input: Input,
    public config: Config,
    private readonly hooks: StageHooks,
    hasDeadline = true,
  ) {
    if (input.gives === 'scans') {
      this.frames = input.scans.pipe(trackScans(config, hooks.warn));
      return;
    }
    this.radar = input.radar;
    const { radar } = calibratedPart(input.radar, config.calibration);
    this.hello = helloMessage(radar, parseWindow(radar, config.window));
    if (input.gives === 'frames') {
      this.frames = input.frames(hooks.take);
      return;
    }
    this.#detector = createDetector(radar, config.detect);
    this.warnings = pipelineWarnings(radar, config);
    if (input.isLive && hasDeadline) this.deadlines = this.#deadlinesOf(input.radar);
    this.frames = this.#fromPulses(input, radar);
    this.warmUp = (isInTime) => this.#rehearse(input, isInTime);
  }

  /** A program's own frames need one only for their views, so it is made when first wanted. */
  get detector(): Detector {
    return (this.#detector ??= createDetector(this.hello?.radar as Radar, this.config.detect));
  }

  /** Only `config.detect` can change while the stages run. */
  configure(config: Config): void {
    if (this.hello && config.detect !== this.config.detect)
      this.#detector = createDetector(this.hello.radar, config.detect);
    this.config = config;
  }

  #deadlinesOf(radar: Radar): Deadlines {
    return new Deadlines(this.hooks.clock, framePeriodSeconds(radar, parseWindow(radar, this.config.window)));
  }

  #warnOnce(text?: string): void {
    if (text === undefined || this.#warned.has(text)) return;
    this.#warned.add(text);
    this.hooks.warn(text);
  }

  #fromPulses(input: PulseInput, searched: Radar): Observable<Frame> {
    const { take, warn, notify, record, remote } = this.hooks;
    const { deadlines } = this;
    const search = (): Search => {
      const { detectBy } = this.detector;
      return {
        settings: this.config.detect,
        detect: (window) => detectBy(window, deadlines?.of(window.dueSeconds)),
        secondsFor: deadlines?.secondsFor.bind(deadlines),
      };
    };
    const tell = (reading: Reading): void => {
      if (reading.kind === 'stages') deadlines?.takeStages(reading.seconds);
      take(reading);
    };
    const stages = watchedPipeline(input.radar, this.config, tell, {
      ...input.hooks,
      detect: remote?.stage(searched, search) ?? map((window) => search().detect(window)),
      onSelfCalibrated: notify,
      onCalibrationDoubt: warn,
      onSpoiled: (text) => this.#warnOnce(text),
      onAdvice: (text) => {
        if (!this.#hasAdvised) warn(text);
        this.#hasAdvised = true;
      },
    });
    const isUsed = ({ index }: Pulse): boolean => !input.hooks?.isSpare?.(index) || (take(PROCESSED), false);
    const onDropped = (dropped: number): void => take({ kind: 'pulses', processed: 0, dropped });
    const judge = tap<Frame>(({ isNarrowed }) => this.#warnOnce(deadlines?.takeFrame(isNarrowed)));
    return defer(() => input.pulses(onDropped).pipe(record(input.radar), filter(isUsed), stages, judge));
  }

  #rehearse({ radar, rehearsal = EMPTY }: PulseInput, isInTime: () => boolean): Promise<void> {
    const plan = parseWindow(radar, this.config.window);
    let pulsesLeft = plan.firstPulse(WARM_UP_WINDOWS) + plan.length;
    const deadlines = this.#deadlinesOf(radar);
    const detect = (window: GatedWindow): DetectedWindow => {
      const { shareSpent } = deadlines.of();
      return this.detector.detectBy(window, { shareSpent: () => (isInTime() ? shareSpent() : 1) });
    };
    const detectRepeatedly = (window: GatedWindow): DetectedWindow => {
      for (let round = 1; round < WARM_UP_REPEATS && isInTime(); round++) detect(window);
      return detect(window);
    };
    return rehearsal
      .pipe(
        takeWhile(() => pulsesLeft-- > 0 && isInTime()),
        pipeline(radar, this.config, { detect: map(detectRepeatedly) }),
      )
      .forEach(() => {});
  }
}

/** The tracker starts with the first detections, since they tell the resolution of a radar that is not described. */
function trackScans(config: Config, warn: (text: string) => void): OperatorFunction<DetectedWindow, Frame> {
  return (scans) =>
    defer(() => {
      let follow: Follower | undefined;
      let last: Scan | undefined;
      return scans.pipe(
        map((scan): Frame => {
          if (scan.detections.length > 0)
            follow ??= createFollower(
              { ...config.track, ...config.site },
              scalesOf(config, scan.detections),
              warn,
            );
          for (const empty of last ? emptyBetween(last, scan) : []) follow?.(empty);
          last = scan;
          return { type: 'frame', ...scan, tracks: [], ...follow?.(scan) };
        }),
      );
    });
}

function scalesOf({ radar: given, track, window }: Config, first: Detection[]): Scales {
  // A configuration for recordings holds only some of a radar's keys.
  const whole = radarSchema.safeParse(given);
  if (!whole.success) return scalesWithoutRadar(track, first);
  const radar = parseRadar(whole.data);
  return fitScales(radar, track, parseWindow(radar, window));
}

/** A scan with no detection leaves no row in a table, but each track missed its target there. */
function emptyBetween(before: Scan, after: Scan): Scan[] {
  const steps = after.sequence - before.sequence;
  return Array.from({ length: steps > MAX_EMPTY_SCANS ? 0 : steps - 1 }, (_, at) => ({
    sequence: before.sequence + at + 1,
    time: before.time + ((at + 1) * (after.time - before.time)) / steps,
    detections: [],
  }));
}
