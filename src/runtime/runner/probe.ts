// What frames do not tell of the stages behind them, on its way from a program's pipeline to `serve`.
import { defer, map, type Observable, type OperatorFunction, pipe, tap } from 'rxjs';
import { monotonicSeconds } from '../../clock.js';
import { oneOf, show } from '../../text/phrases.js';
import type { RadarSettings } from '../../config/radar.js';
import { type Frame, type GatedWindow, type Pulse, STAGE_NAMES, type StageName } from '../../flow.js';
import { InputError } from '../../input-error.js';
import { pipeline, type PipelineHooks, type PipelineSettings } from '../../pipeline.js';
import { afterEach } from '../../stages/after-each.js';
import { createStopwatch } from '../../stages/stopwatch.js';

export type Reading =
  | { kind: 'pulses'; processed: number; dropped: number }
  /** The times of the next frame. */
  | { kind: 'stages'; seconds: Partial<Record<StageName, number>> }
  | { kind: 'window'; window: GatedWindow }
  /** The last window's cells are being refilled. Its power lasts until the next window. */
  | { kind: 'refill' };

/** Operators that report to the `serve` that is given this probe. One probe watches one pipeline. */
export interface Probe {
  /** Counts pulses and those lost between them. A pulse with no `dueSeconds` gets the present, for latency. */
  pulses(): OperatorFunction<Pulse, Pulse>;
  /** `operator`, with its time charged to `stage`. */
  time<In, Out>(stage: StageName, operator: OperatorFunction<In, Out>): OperatorFunction<In, Out>;
  /** Feeds the map and search panels. It keeps the last window, so `window` must not reuse its buffers. */
  windows(): OperatorFunction<GatedWindow, GatedWindow>;
  /** The five stages in a row, with all of the above. */
  pipeline(radar: RadarSettings, settings?: PipelineSettings): OperatorFunction<Pulse, Frame>;
  /** For `serve` alone: passes `frames` on, and meanwhile tells `take` what the operators see. */
  watch(frames: Observable<Frame>, take: (reading: Reading) => void): Observable<Frame>;
}

const REFILL: Reading = { kind: 'refill' };
export const PROCESSED: Reading = { kind: 'pulses', processed: 1, dropped: 0 };
const REJECTED: Reading = { kind: 'pulses', processed: 0, dropped: 1 };

/** The five stages in a row, which `tell` what they see. */
export function watchedPipeline(
  radar: RadarSettings,
  settings: PipelineSettings | undefined,
  tell: (reading: Reading) => void,
  hooks: PipelineHooks = {},
): OperatorFunction<Pulse, Frame> {
  // A counter cannot go back, so a pulse is counted only once its fate is known, and before its frame.
  let isCounted = true;
  const count = (fate: Reading): void => {
    if (!isCounted) tell(fate);
    isCounted = true;
  };
  return pipe(
    tap<Pulse>(() => {
      isCounted = false;
      tell(REFILL);
    }),
    afterEach<Pulse>(() => count(PROCESSED)),
    pipeline(radar, settings, {
      ...hooks,
      onRejected: () => count(REJECTED),
      onStageTimes(seconds) {
        count(PROCESSED);
        tell({ kind: 'stages', seconds });
      },
      afterWindow(window) {
        tell({ kind: 'window', window });
        hooks.afterWindow?.(window);
      },
    }),
  );
}

export function createProbe(): Probe {
  const takers = new Set<(reading: Reading) => void>();
  // Not a Subject, so that what a taker throws becomes the pipeline's error.
  const tell = (reading: Reading): void => takers.forEach((take) => take(reading));
  const stopwatch = createStopwatch();
  const timed = new Set<StageName>();

  /** `processed` is what each pulse counts as it passes. */
  const pulses =
    (processed: 0 | 1): OperatorFunction<Pulse, Pulse> =>
    (source) =>
      defer(() => {
        let expected: number | undefined;
        return source.pipe(
          map((pulse) => {
            const gap = pulse.index - (expected ?? pulse.index);
            if (gap >= 0) expected = pulse.index + 1;
            tell({ kind: 'pulses', processed, dropped: gap > 0 ? gap : 0 });
            return pulse.dueSeconds === undefined ? { ...pulse, dueSeconds: monotonicSeconds() } : pulse;
          }),
        );
      });

  return {
    pulses: () => pulses(1),
    time(stage, operator) {
      if (!STAGE_NAMES.includes(stage))
        throw new InputError(`the stage to time is ${show(stage)}: give ${oneOf([...STAGE_NAMES])}`);
      timed.add(stage);
      return stopwatch.time(stage, operator);
    },
    windows: () => afterEach((window) => tell({ kind: 'window', window })),
    pipeline: (radar, settings) => pipe(pulses(0), watchedPipeline(radar, settings, tell)),
    watch: (frames, take) =>
      frames.pipe(
        tap({
          subscribe: () => takers.add(take),
          finalize: () => takers.delete(take),
          next() {
            if (timed.size === 0) return;
            const all = stopwatch.read();
            const seconds = Object.fromEntries([...timed].map((stage) => [stage, all[stage]]));
            take({ kind: 'stages', seconds });
          },
        }),
      ),
  };
}
