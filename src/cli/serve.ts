// The main thread of every command that serves: it only passes things between the pipeline thread and the server.
import { EMPTY, from, map, merge, Subject, takeUntil } from 'rxjs';
import { frameMessage } from '../protocol/messages.js';
import { monotonicSeconds } from '../radar/clock.js';
import { startServer } from '../sinks/server.js';
import { interruption } from './interruption.js';
import { feedTarget } from './live/feeding.js';
import type { Command, Job, News } from './live/protocol.js';
import { pipelineThread } from './live/thread.js';
import { log, logAddresses } from './log.js';
import { showStatus, statusText } from './status-line.js';

const MAX_WAITING_CONTROLS = 16;

/** Serves until the source ends or a signal comes. */
export async function serve(job: Job): Promise<void> {
  const interrupted = interruption();
  const controls = new Subject<Command>();
  const feed =
    job.source.kind === 'feed' ? feedTarget(job.config, (command) => controls.next(command)) : undefined;
  const server = await startServer(job.config.server, feed);
  const { channel } = server;
  const waiting: ((error?: string) => void)[] = [];
  channel.broadcast.control = (control) =>
    new Promise((resolve, reject) => {
      if (job.config.server.readOnly) return reject(new Error('this server is read-only'));
      if (waiting.length === MAX_WAITING_CONTROLS)
        return reject(new Error('too many controls are waiting: try again'));
      waiting.push((error) => (error === undefined ? resolve() : reject(new Error(error))));
      controls.next({ kind: 'control', control });
    });
  const commands = merge(
    controls,
    channel.broadcast.demand$.pipe(map((demand): Command => ({ kind: 'demand', demand }))),
    job.waitsToStart ? from(server.firstSubscriber).pipe(map((): Command => ({ kind: 'start' }))) : EMPTY,
  );

  let tracks = 0;
  function handle(news: News): void {
    switch (news.kind) {
      case 'frame':
        tracks = news.frame.tracks.length;
        return channel.take({
          ...news,
          kind: 'message',
          message: frameMessage(news.frame, monotonicSeconds()),
        });
      case 'message':
      case 'pulses':
        return channel.take(news);
      case 'controlled':
        return waiting.shift()?.(news.error);
      case 'warning':
        return log(`warning: ${news.text}`);
      case 'ready':
        if (feed) log(`Feed     ${server.origin.replace('http', 'ws')}/feed`);
        logAddresses(server.origin);
        if (job.waitsToStart) log('Playing starts with the first subscriber.');
        channel.stats$.subscribe((stats) => showStatus(statusText(stats, channel.health().text, tracks)));
    }
  }

  try {
    await pipelineThread(job, commands).pipe(takeUntil(interrupted)).forEach(handle);
  } finally {
    await server.close();
  }
  const { frames, pulses, pulsesDropped } = await channel.metrics.totals();
  log(`Stopped after ${frames} frames: ${pulses} pulses processed, ${pulsesDropped} dropped.`);
}
