import { Observable } from 'rxjs';
import type { SceneEdits } from '../../simulator/edits.js';
import { createSimulator } from '../../simulator/simulator.js';
import type { Config } from '../config/schema.js';
import { parseWindow } from '../config/stages.js';
import type { Pulse } from '../flow.js';
import type { Radar } from '../waveforms/radar.js';
import { valuesPerPulse } from '../waveforms/range-axis.js';
import { createShedder, type PacingOptions, releaseOnClock } from './pacing.js';
import { createQueueMemory, type QueueMemory, queueReader } from './pulse-queue.js';
import { startThread } from './thread.js';

/** The worker runs this far ahead, which rides out its pauses. */
const AHEAD_SECONDS = 0.05;
const MAX_QUEUE_BYTES = 32 * 2 ** 20;
const MAX_QUEUE_PULSES = 4096;
/** Left to itself, V8 would slowly grow this to 48 for a thread that keeps nothing. */
const YOUNG_HEAP_MEBIBYTES = 6;

export interface LiveSimulatorOptions extends PacingOptions {
  /** Changes to the scene. Each takes hold once the pulses already made have gone by. */
  edits?: Observable<SceneEdits>;
  /** Shortens the thread's warm-up. */
  warmUpSeconds?: number;
}

export interface SimulatorWorkerData {
  config: Config;
  memory: QueueMemory;
  firstIndex: number;
  warmUpSeconds?: number;
}

/** Simulated pulses in real time, made on a thread of their own. The clock starts once that thread is warm. */
export function liveSimulator(config: Config, options: LiveSimulatorOptions = {}): Observable<Pulse> {
  const { radar } = createSimulator(config);
  const plan = parseWindow(radar, config.window);
  return new Observable((subscriber) => {
    const memory = createQueueMemory(queueCapacity(radar), valuesPerPulse(radar));
    const shedder = createShedder(radar, plan, config.simulator.maxLagSeconds);
    const { firstIndex = 0, warmUpSeconds } = options;
    const workerData: SimulatorWorkerData = { config, memory, firstIndex, warmUpSeconds };
    // Some of the parent's flags, such as --input-type, stop a worker from loading a file.
    const worker = startThread(subscriber, 'simulator', 'src/sources/simulator-worker.js', {
      workerData,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MEBIBYTES },
    });
    worker.once('message', () => {
      releaseOnClock(queueReader(memory), radar, shedder, options).subscribe(subscriber);
    });
    subscriber.add(options.edits?.subscribe((edits) => worker.postMessage(edits)));
  });
}

function queueCapacity(radar: Radar): number {
  const fitting = Math.floor(MAX_QUEUE_BYTES / (4 * valuesPerPulse(radar)));
  return Math.max(2, Math.min(Math.ceil(AHEAD_SECONDS * radar.pulseRateHz), fitting, MAX_QUEUE_PULSES));
}
