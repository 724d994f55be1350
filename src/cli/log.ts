import type { Terminal } from './terminal.js';

const ERASE_LINE = '\r\u001b[K';

/** Rewrites the last line of a terminal. Logs and pipes get nothing. */
export function showStatus({ stderr }: Terminal, text: string): void {
  if (stderr.isTTY) stderr.write(ERASE_LINE + text.slice(0, (stderr.columns || 80) - 1));
}

/** Writes one line to standard error. Control characters, which users' text may hold, become spaces. */
export function log(terminal: Terminal, text: string): void {
  showStatus(terminal, '');
  terminal.stderr.write(`${text.replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, ' ').trim()}\n`);
}

export const logTo =
  (terminal: Terminal) =>
  (text: string): void =>
    log(terminal, text);

export function logAddresses(terminal: Terminal, origin: string): void {
  log(terminal, `Page     ${origin}/`);
  log(terminal, `Stream   ${origin.replace('http', 'ws')}/stream`);
  log(terminal, `Foxglove ${origin.replace('http', 'ws')}/foxglove`);
  log(terminal, `Metrics  ${origin}/metrics`);
}

export function warn(terminal: Terminal, warnings: string[]): void {
  for (const warning of warnings) log(terminal, `warning: ${warning}`);
}
