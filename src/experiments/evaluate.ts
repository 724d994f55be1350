import { sceneryOf } from '../../simulator/surfaces.js';
import type { Config } from '../config/schema.js';
import { parseWindow } from '../config/stages.js';
import { pipeline, type PipelineHooks, pipelineWarnings } from '../pipeline.js';
import { openSimulation } from '../sources/simulator.js';
import { createObjectScorer, type ObjectScore } from './score-objects.js';
import { createScorer, type Score } from './score.js';

interface Hooks extends Pick<PipelineHooks, 'onStageTimes'> {
  advance: (seconds: number) => void;
  warn: (warnings: string[]) => void;
}

/** Scores a scenario against the simulator's truth, over `seeds` runs with successive seeds: as objects, if it has any. */
export async function evaluate(
  config: Config,
  seeds: number,
  durationSeconds: number,
  { advance, warn, onStageTimes }: Hooks,
): Promise<Score | ObjectScore> {
  const { walkers = 0, vehicles = 0 } = config.simulator.objects ?? {};
  const scorer = walkers + vehicles > 0 ? createObjectScorer() : createScorer();
  for (let run = 0; run < seeds; run++) {
    const seed = (config.simulator.seed + run) % 2 ** 32;
    const simulator = { ...config.simulator, seed };
    const simulation = openSimulation({ ...config, simulator });
    const { radar } = simulation;
    if (run === 0) warn(pipelineWarnings(radar, config));
    const take = scorer.begin(radar, parseWindow(radar, config.window).length, sceneryOf(radar, simulator));
    let reachedSeconds = 0;
    await simulation
      .pulses({ durationSeconds, reuseBuffers: true })
      .pipe(
        pipeline(radar, config, { onStageTimes, onAdvice: run === 0 ? (text) => warn([text]) : undefined }),
      )
      .forEach((frame) => {
        take(frame, simulation.truthAt(frame.time));
        advance(frame.time - reachedSeconds);
        reachedSeconds = frame.time;
      });
  }
  return scorer.score();
}
