// What a command has of the world around it, and output for people.
import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { SingleBar } from 'cli-progress';

type Screen = Writable & { isTTY?: boolean; columns?: number };

/** Commands use a terminal in place of `process`, so that several can run in one process. */
export interface Terminal {
  stdout: Screen;
  stderr: Screen;
  env: Record<string, string | undefined>;
  /** Aborts when the user asks for a stop. A command that calls it must then end by itself. */
  stopSignal: () => AbortSignal;
  /** Shortens the warm-up of a command that serves, where a quick start matters more than the first frames' latency. */
  warmUpSeconds?: number;
  /** False lets a live run search every window in full, where the same result matters more than keeping pace. */
  hasDeadline?: boolean;
  /** For a command that reports bad input and carries on. */
  exitCode?: number;
}

export const processTerminal: Terminal = {
  stdout: process.stdout,
  stderr: process.stderr,
  env: process.env,
  stopSignal() {
    const stop = new AbortController();
    // The listeners stay for good: under npm one Ctrl-C arrives twice, and the second must not cut the closing short.
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stop.abort());
    return stop.signal;
  },
};

/** Resolves when the user asks for a stop. From now on no signal ends the process by itself. */
export function interruption(terminal: Terminal): Promise<unknown> {
  const signal = terminal.stopSignal();
  return signal.aborted ? Promise.resolve() : once(signal, 'abort');
}

export interface Progress {
  advance: (steps?: number) => void;
}

const PATIENCE_MS = 1000;

const createBar = ({ stderr }: Terminal, label: string): SingleBar =>
  new SingleBar({
    format: `${label} [{bar}] {percentage}%, {eta_formatted} left`,
    stream: stderr,
    barsize: 30,
    clearOnComplete: true,
    // Left alone, the terminal's own wrapping survives a Ctrl-C.
    linewrap: true,
    etaBuffer: 200,
  });

/** For work that is mostly quick: the bar appears only once it has taken a second. */
export function withLateProgress<Result>(
  terminal: Terminal,
  label: string,
  work: (show?: (share: number) => void) => Result,
): Result {
  if (!terminal.stderr.isTTY) return work();
  const dueMs = performance.now() + PATIENCE_MS;
  let bar: SingleBar | undefined;
  try {
    return work((share) => {
      if (bar) bar.update(share);
      else if (performance.now() > dueMs) (bar = createBar(terminal, label)).start(1, share);
    });
  } finally {
    bar?.stop();
  }
}

/** Runs `work` under a progress bar on standard error. Logs and pipes get none, nor does a `total` of 0. */
export async function withProgress<Result>(
  terminal: Terminal,
  label: string,
  total: number,
  work: (progress: Progress) => Promise<Result> | Result,
): Promise<Result> {
  const bar = createBar(terminal, label);
  if (total > 0) bar.start(total, 0);
  try {
    return await work({ advance: (steps = 1) => bar.increment(steps) });
  } finally {
    bar.stop();
  }
}

/** Three significant digits, or a dash for what was not measured. */
export const figure = (value: number | undefined): string =>
  value === undefined || Number.isNaN(value)
    ? '-'
    : String(Number.isInteger(value) ? value : +value.toPrecision(3));

/** Rows in aligned columns. */
export function table(rows: string[][]): string {
  const widthOf = (column: number): number =>
    rows.reduce((most, row) => Math.max(most, row.length > column + 1 ? row[column].length : 0), 0);
  const widths = rows
    .reduce((longest, row) => (row.length > longest.length ? row : longest), [])
    .map((_, column) => widthOf(column));
  return rows
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}
