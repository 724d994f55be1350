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
  const rows: SweepRow[] = [];
  for (const [transmitters, receivers] of given.antennas ?? [own]) {
    const drawn = { ...simulator, array: { ...simulator.array, transmitters, receivers } };
    for (const maxNodes of given.nodes ?? [detect.maxNodes]) {
      const varied = { ...config, simulator: drawn, detect: { ...detect, maxNodes } };
      rows.push({
        transmitters,
        receivers,
        maxNodes,
        ...(await measure(varied, seeds, durationSeconds, advance)),
      });
    }
  }
  return rows;
}

async function measure(
  config: Config,
  seeds: number,
  durationSeconds: number,
  advance: (seconds: number) => void,
): Promise<Pick<SweepRow, 'frames' | 'right' | 'frameSeconds'>> {
  let [frames, shares, squares, seconds, timed] = [0, 0, 0, 0, 0];
  for (let run = 0; run < seeds; run++) {
    const simulator = { ...config.simulator, seed: (config.simulator.seed + run) % 2 ** 32 };
    const times: number[] = [];
    const onStageTimes = (stages: StageTimes): void =>
      void times.push(Object.values(stages).reduce((sum, each) => sum + each));
    const hooks = { advance, warn: () => {}, onStageTimes };
    const score = (await evaluate({ ...config, simulator }, 1, durationSeconds, hooks)) as Score;
    if (score.frames === 0) throw new InputError(`--duration is ${durationSeconds}: that fills no window`);
    frames += score.frames;
    shares += score.rightFrameRate;
    squares += score.rightFrameRate ** 2;
    for (const each of times.slice(times.length > 1 ? 1 : 0)) [seconds, timed] = [seconds + each, timed + 1];
  }
  // One seed's frames are alike, so the seeds' spread sets the interval. It is never narrower than that of free frames.
  const bySeed = seeds > 1 ? meanOf(shares, squares, seeds) : { low: 0, high: 1 };
  const byFrame = shareOf((shares / seeds) * frames, frames);
  const [low, high] = [Math.min(bySeed.low, byFrame.low), Math.min(1, Math.max(bySeed.high, byFrame.high))];
  return {
    frames,
    right: { value: shares / seeds, low, high, trials: seeds },
    frameSeconds: seconds / timed,
  };
}
