import { serveJob } from '../runtime/serve-job.js';
import type { Job } from '../runtime/thread-messages.js';
import { interruption } from './interruption.js';
import { log, logAddresses, logTo } from './log.js';
import { showStatus, statusText } from './status-line.js';
import type { Terminal } from './terminal.js';

/** Serves until the source ends or a signal comes, and says how it goes. */
export async function serveInTerminal(terminal: Terminal, job: Job): Promise<void> {
  const { frames, pulses, pulsesDropped, packetsLost } = await serveJob(job, {
    stop: interruption(terminal),
    log: logTo(terminal),
    onReady(origin) {
      if (job.source.kind === 'feed') log(terminal, `Feed     ${origin.replace('http', 'ws')}/feed`);
      logAddresses(terminal, origin);
      if (job.waitsToStart) log(terminal, 'Playing starts with the first subscriber.');
    },
    onStats: (stats, health, tracks) => showStatus(terminal, statusText(stats, health, tracks)),
  });
  const lost = job.source.kind === 'card' ? `, ${packetsLost} packets lost` : '';
  log(
    terminal,
    `Stopped after ${frames} frames: ${pulses} pulses processed, ${pulsesDropped} dropped${lost}.`,
  );
}
