// The pipeline thread: source → pipeline → reports. Whatever it throws ends the command.
import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { takeWhile, tap } from 'rxjs';
import { parseWindow } from '../config/stages.js';
import { pipeline } from '../pipeline.js';
import { helloMessage } from '../protocol/hello.js';
import { monotonicSeconds } from '../radar/clock.js';
import { pulseTimeSeconds } from '../radar/radar.js';
import type { StageSeconds } from '../sinks/metrics.js';
import { openLiveSource } from './live-source.js';
import type { WorkerData, WorkerMessage } from './pipeline-thread.js';

const MAX_IN_FLIGHT = 64;
const COUNT_INTERVAL_MS = 100;
const WARM_UP_WINDOWS = 24;
const WARM_UP_LIMIT_SECONDS = 1;

const port = parentPort as MessagePort;
const { job, inFlight } = workerData as WorkerData;
const { config, durationSeconds = Infinity } = job;
const source = await openLiveSource(job);
const plan = parseWindow(source.radar, config.window);

/** Blocks while the main thread is behind. The source then sheds and counts, so no frame is lost unseen. */
function post(message: WorkerMessage): void {
  Atomics.wait(inFlight, 0, MAX_IN_FLIGHT);
  Atomics.add(inFlight, 0, 1);
  port.postMessage(message);
}

/** Cold code is several times slower, and would fall behind in the first second. */
async function warmUp(): Promise<void> {
  const untilSeconds = monotonicSeconds() + WARM_UP_LIMIT_SECONDS;
  const pulseCount = plan.firstPulse(WARM_UP_WINDOWS) + plan.length;
  await source
    .rehearsal()
    .pipe(
      takeWhile(({ index }) => index < pulseCount && monotonicSeconds() < untilSeconds),
      pipeline(source.radar, config),
    )
    .forEach(() => {});
}

async function play(): Promise<void> {
  const counts = { processed: 0, dropped: 0 };
  const postCounts = (): void => {
    post({ kind: 'pulses', ...counts });
    counts.processed = counts.dropped = 0;
  };
  // Unreferenced, so that a source that has died leaves nothing to keep this thread alive.
  const timer = setInterval(postCounts, COUNT_INTERVAL_MS).unref();
  const onRejected = (): void => {
    counts.processed--;
    counts.dropped++;
  };
  let stageSeconds: StageSeconds;
  await source
    .pulses((dropped) => (counts.dropped += dropped))
    .pipe(
      takeWhile(({ index }) => pulseTimeSeconds(source.radar, index + 1) < durationSeconds, true),
      tap(() => counts.processed++),
      pipeline(source.radar, config, { onStageTimes: (seconds) => (stageSeconds = seconds), onRejected }),
    )
    .forEach((frame) => {
      post({ kind: 'frame', frame, stageSeconds });
      postCounts();
    });
  clearInterval(timer);
  postCounts();
}

await warmUp();
post({ kind: 'ready', hello: helloMessage(source.radar, plan), warnings: source.warnings });
await once(port, 'message');
await play();
post({ kind: 'end' });
