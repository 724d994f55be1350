import type { StatsMessage } from '../protocol/messages.js';
import type { Terminal } from './terminal.js';

const ERASE_LINE = '\r\u001b[K';

export function statusText(stats: StatsMessage, health: string, tracks: number): string {
  const {
    frameRateHz,
    pulseRateHz,
    pulsesDropped,
    subscribers,
    latencyP50Seconds: p50,
    latencyP99Seconds: p99,
  } = stats;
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

/** Rewrites the last line of a terminal. Logs and pipes get nothing. */
export function showStatus({ stderr }: Terminal, text: string): void {
  if (stderr.isTTY) stderr.write(ERASE_LINE + text.slice(0, (stderr.columns || 80) - 1));
}
