// The trade of antennas against the search's effort, through the whole pipeline.
import type { Config } from '../config/schema.js';
import type { StageTimes } from '../flow.js';
import { InputError } from '../input-error.js';
import { evaluate } from './evaluate.js';
import { type ConfidenceInterval, meanOf, shareOf } from './interval.js';
import type { Score } from './score.js';

export type Antennas = [transmitters: number, receivers: number];

/** What is left out stays as the scenario has it. */
export interface Sweep {
  antennas?: Antennas[];
  nodes?: number[];
}

export interface SweepRow {
  transmitters: number;
  receivers: number;
  maxNodes: number;
  frames: number;
  /** The share of frames with every target and no ghost. Its trials are the seeds. */
  right: ConfidenceInterval;
  /** The five stages' mean time. A run's first frame builds the detector, so it counts only if it is the only one. */
  frameSeconds: number;
}

function checkSweep({ radar, simulator, detect }: Config, { antennas, nodes }: Sweep): void {
  const { walkers = 0, vehicles = 0 } = simulator.objects ?? {};
  if (walkers + vehicles > 0)
    throw new InputError('a sweep scores point targets, and this scenario has people or vehicles');
  if (antennas && (radar.txPositions || radar.rxPositions))
    throw new InputError("--antennas draws the arrays: leave out the radar's txPositions and rxPositions");
  if (nodes && (detect.branches || (detect.method ?? 'mbmp') !== 'mbmp'))
    throw new InputError(
      "--nodes is the effort of MBMP's adaptive search: leave out the branches and the method",
    );
}

/** Every row meets the same seeds, and so the same directions. Rows with the same antennas also meet the same arrays. */
export async function sweep(
  config: Config,
  given: Sweep,
  seeds: number,
  durationSeconds: number,
  advance: (seconds: number) => void,
): Promise<SweepRow[]> {
  checkSweep(config, given);
  const { radar, simulator, detect } = config;
  const own: Antennas = [
    radar.txPositions?.length ?? simulator.array.transmitters,
    radar.rxPositions?.length ?? simulator.array.receivers,
  ];
  const points = (given.antennas ?? [own]).flatMap(([transmitters, receivers]) =>
    (given.nodes ?? [detect.maxNodes]).map((maxNodes) => ({ transmitters, receivers, maxNodes })),
  );
  const tallies = points.map((): Tally => ({ frames: 0, shares: 0, squares: 0, seconds: 0, timed: 0 }));
  // The rows take turns, so that cold code and a machine's slow spells fall on all alike.
  for (let run = 0; run < seeds; run++) {
    const seed = (simulator.seed + run) % 2 ** 32;
    for (const [at, { maxNodes, ...antennas }] of points.entries()) {
      const drawn = { ...simulator, seed, array: { ...simulator.array, ...antennas } };
      await addRun(
        tallies[at],
        { ...config, simulator: drawn, detect: { ...detect, maxNodes } },
        durationSeconds,
        advance,
      );
    }
  }
  return tallies.map((tally, at) => ({
    ...points[at],
    frames: tally.frames,
    right: rightShareOf(tally, seeds),
    frameSeconds: tally.seconds / tally.timed,
  }));
}

/** `shares` and `squares` sum each run's share of right frames, and its square. */
type Tally = Record<'frames' | 'shares' | 'squares' | 'seconds' | 'timed', number>;

async function addRun(
  tally: Tally,
  config: Config,
  durationSeconds: number,
  advance: (seconds: number) => void,
): Promise<void> {
  const times: number[] = [];
  const onStageTimes = (stages: StageTimes): void =>
    void times.push(Object.values(stages).reduce((sum, each) => sum + each));
  const score = (await evaluate(config, 1, durationSeconds, {
    advance,
    warn: () => {},
    onStageTimes,
  })) as Score;
  if (score.frames === 0) throw new InputError(`--duration is ${durationSeconds}: that fills no window`);
  tally.frames += score.frames;
  tally.shares += score.rightFrameRate;
  tally.squares += score.rightFrameRate ** 2;
  for (const seconds of times.slice(times.length > 1 ? 1 : 0)) {
    tally.seconds += seconds;
    tally.timed++;
  }
}

/** One seed's frames are alike, so the seeds' spread sets the interval. It is never narrower than that of free frames. */
function rightShareOf({ frames, shares, squares }: Tally, seeds: number): ConfidenceInterval {
  const value = shares / seeds;
  const bySeed = seeds > 1 ? meanOf(shares, squares, seeds) : { low: 0, high: 1 };
  const byFrame = shareOf(value * frames, frames);
  const [low, high] = [Math.min(bySeed.low, byFrame.low), Math.min(1, Math.max(bySeed.high, byFrame.high))];
  return { value, low, high, trials: seeds };
}
