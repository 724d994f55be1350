// The main thread of every command that serves: it only passes the pipeline thread's reports to the server.
import { fromEvent, merge, ReplaySubject, takeUntil } from 'rxjs';
import { frameMessage } from '../protocol/messages.js';
import { monotonicSeconds } from '../radar/clock.js';
import { type Server, startServer } from '../sinks/server.js';
import { log } from './log.js';
import { type Job, pipelineThread, type Report } from './pipeline-thread.js';

/** Serves until the source ends or a signal comes. */
export async function serve(job: Job, { waitForSubscriber = false } = {}): Promise<void> {
  // The listeners stay for good: under npm one Ctrl-C arrives twice, and the second must not cut the closing short.
  const interrupted = new ReplaySubject<unknown>(1);
  merge(fromEvent(process, 'SIGINT'), fromEvent(process, 'SIGTERM')).subscribe(interrupted);

  const server = await startServer(job.config.server);
  try {
    await pipelineThread(job, waitForSubscriber ? server.firstSubscriber : Promise.resolve())
      .pipe(takeUntil(interrupted))
      .forEach((report) => {
        deliver(report, server);
        if (report.kind !== 'ready') return;
        for (const warning of report.warnings) log(`warning: ${warning}`);
        logAddresses(server.origin);
        if (waitForSubscriber) log('Playing starts with the first subscriber.');
      });
  } finally {
    await server.close();
  }
  const { frames, pulses, pulsesDropped } = await server.metrics.totals();
  log(`Stopped after ${frames} frames: ${pulses} pulses processed, ${pulsesDropped} dropped.`);
}

function deliver(report: Report, server: Server): void {
  switch (report.kind) {
    case 'ready':
      return server.publish(report.hello);
    case 'frame':
      server.publish(frameMessage(report.frame, monotonicSeconds()));
      return server.metrics.observeStages(report.stageSeconds);
    case 'pulses':
      server.metrics.pulses.inc(report.processed);
      return server.metrics.pulsesDropped.inc(report.dropped);
  }
}

function logAddresses(origin: string): void {
  log(`Page     ${origin}/`);
  log(`Stream   ${origin.replace('http', 'ws')}/stream`);
  log(`Metrics  ${origin}/metrics`);
}
