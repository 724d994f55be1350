// The runner's thread. Whatever it throws ends the command.
import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { Subject } from 'rxjs';
import { InputError } from '../../input-error.js';
import { publish, withClosing } from '../../sinks/sink.js';
import type { RawFrame } from '../../sources/card/frame-assembler.js';
import type { Delivery } from '../../sources/feed.js';
import { tableSink } from '../runner/outputs.js';
import { Runner } from '../runner/runner.js';
import { type Job, openSource } from './job.js';
import type { Command, ThreadEvent } from './thread.js';

const MAX_IN_FLIGHT = 64;

const port = parentPort as MessagePort;
/** `inFlight` is a shared count of the events that are posted and not yet handled. */
const { job, inFlight } = workerData as { job: Job; inFlight: Int32Array };

/** Blocks while the main thread is behind. The source then sheds and counts, so no frame is lost unseen. */
function post(event: ThreadEvent): void {
  Atomics.wait(inFlight, 0, MAX_IN_FLIGHT);
  Atomics.add(inFlight, 0, 1);
  port.postMessage(event);
}

async function obey(runner: Runner, sent: Subject<Delivery | RawFrame>): Promise<void> {
  for await (const [command] of on(port, 'message') as AsyncIterable<[Command]>) {
    if (command.kind === 'start') runner.start();
    else if (command.kind === 'demand') runner.want(command.demand);
    else if (command.kind === 'samples') {
      sent.next(command.samples);
      Atomics.sub(command.queued, 0, command.cost);
    } else {
      const refusal = await runner.control(command.control).catch((error: unknown) => {
        if (error instanceof InputError) return error;
        throw error;
      });
      post({ kind: 'controlled', error: refusal?.message });
    }
  }
}

await withClosing(async (own) => {
  const { config, outputs, isLive, hasDeadline } = job;
  const sent = new Subject<Delivery | RawFrame>();
  const source = await openSource(job, sent, (text) => post({ kind: 'warning', text }));
  const cluster = config.nats.url === undefined ? undefined : await import('../../cluster/radar-node.js');
  const remote = await cluster?.reachWorkers(
    config.nats,
    (line) => post({ kind: 'log', line }),
    (event) => post({ kind: 'remote', event }),
  );
  const runner = new Runner(source, { config, outputs, remote, hasDeadline, waitsToStart: !isLive });
  await runner.warmUp(job.warmUpSeconds);
  // The tables are written on this thread, so that a slow reader of them holds up no socket.
  const tables = own(tableSink(outputs, config, runner.radar));
  const published = publish(runner.reports, [tables, { take: post }]);
  post({ kind: 'ready' });
  await Promise.race([published, obey(runner, sent)]);
});
post({ kind: 'end' });
