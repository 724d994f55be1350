import type { StatsMessage } from '../protocol/messages.js';
import type { Job } from '../runtime/commands/job.js';
import { serveJob } from '../runtime/commands/served.js';
import { log, logAddresses, logTo, showStatus } from './log.js';
import { interruption, type Terminal } from './terminal.js';

/** Serves until the source ends or a signal comes, and says how it goes. */
export async function serveInTerminal(terminal: Terminal, given: Job): Promise<void> {
  const job = { ...given, warmUpSeconds: terminal.warmUpSeconds, hasDeadline: terminal.hasDeadline };
  const { frames, pulses, pulsesDropped, packetsLost } = await serveJob(job, {
    stop: interruption(terminal),
    log: logTo(terminal),
    onReady(origin) {
      if (job.source.kind === 'feed') log(terminal, `Feed     ${origin.replace('http', 'ws')}/feed`);
      logAddresses(terminal, origin);
      if (!job.isLive) log(terminal, 'Playing starts with the first subscriber.');
    },
    onStats: (stats, health, tracks) => showStatus(terminal, statusText(stats, health, tracks)),
  });
  const lost = job.source.kind === 'card' ? `, ${packetsLost} packets lost` : '';
  log(
    terminal,
    `Stopped after ${frames} frames: ${pulses} pulses processed, ${pulsesDropped} dropped${lost}.`,
  );
}

function statusText(stats: StatsMessage, health: string, tracks: number): string {
  const { frameRateHz, pulseRateHz, pulsesDropped, subscribers } = stats;
  const { latencyP50Seconds: p50, latencyP99Seconds: p99 } = stats;
  const latency =
    p50 === undefined || p99 === undefined
      ? []
      : [`p50 ${(1000 * p50).toFixed(1)} ms, p99 ${(1000 * p99).toFixed(1)} ms`];
  return [
    health === 'ok' ? `${frameRateHz.toFixed(0)} frames/s` : health,
    `${tracks} ${tracks === 1 ? 'track' : 'tracks'}`,
    ...latency,
    `${pulsesDropped} dropped`,
    ...(stats.packetsLost === undefined ? [] : [`${stats.packetsLost} packets lost`]),
    `${subscribers} subscribed`,
    `${pulseRateHz.toFixed(0)} pulses/s`,
  ].join(' · ');
}
