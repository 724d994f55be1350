import { basename } from 'node:path';
import { parseMatrix } from '../config/matrix.js';
import { counted, show } from '../text/phrases.js';
import { type Problem, splitProblem } from '../config/search.js';
import { InputError } from '../input-error.js';
import { conjugateOf } from '../numerics/matrix.js';
import { effortOf } from '../pursuit/effort.js';
import type { Solution } from '../pursuit/solution.js';
import { checkFree, jsonLines, refuseStandardOutput, writeNewFile } from '../sinks/files/new-file.js';
import { createSolverIn } from '../solver.js';
import { log, warn } from './log.js';
import { answerLines } from './problem-lines.js';
import { figure, table, type Terminal, withLateProgress } from './terminal.js';
import type { SnapshotFlags } from '../formats/snapshot-file.js';
import { spectrumOf, spectrumSvg, spectrumText } from '../sinks/files/spectrum-plot.js';
import { Workspace } from '../numerics/workspace.js';

const MAX_LOGGED_DOUBTS = 5;
/** A subspace that takes more multiplications than this takes seconds, in one step that no progress bar can follow. */
const LONG_SUBSPACE_STEPS = 1e9;
const PASSED_ON = [
  'targets',
  'noisePower',
  'falseAlarmRate',
  'grid',
  'branches',
  'fieldOfViewDeg',
  'elevationFieldOfViewDeg',
  'method',
] as const;
const FOR_SNAPSHOTS = [
  'positions',
  'heights',
  'spacing',
  'unit',
  'carrierHz',
  'variable',
  'channelsIn',
] as const;

export interface SolveFlags extends SnapshotFlags, Pick<Problem, (typeof PASSED_ON)[number]> {
  conjugate?: boolean;
  json?: boolean;
  plot?: string | true;
  force?: boolean;
}

type Result = Solution & Pick<Problem, 'id'> & { elapsedSeconds: number };

function tableOf(result: Result): string {
  const { id, detections, residual, channelNoisePowers, nodes, elapsedSeconds } = result;
  const hasElevation = detections.some(({ elevationDeg }) => elevationDeg !== undefined);
  const rows = [
    ['azimuth, °', 'elevation, °', 'sine', '± sine', 'power', 'index'],
    ...detections.map(({ azimuthDeg, elevationDeg, sine, sineSigma, power, gridIndex }) =>
      [
        azimuthDeg?.toFixed(3),
        elevationDeg?.toFixed(3),
        sine?.toFixed(5),
        sineSigma && figure(sineSigma),
        figure(power),
        gridIndex,
      ].map((cell) => `${cell ?? '-'}`),
    ),
  ].map((row) => (hasElevation ? row : row.toSpliced(1, 1)));
  const count = counted(detections.length, 'target');
  const summary = `${id === undefined ? '' : `${JSON.stringify(id)}: `}${count}, residual ${figure(residual)}, ${nodes} nodes, ${figure(1000 * elapsedSeconds)} ms\n`;
  const noise = channelNoisePowers
    ? `The channels' noise powers differ: ${channelNoisePowers.map((power) => figure(power)).join(', ')}\n`
    : '';
  return `${summary}${noise}${detections.length > 0 ? table(rows) : ''}\n`;
}

export async function solve(terminal: Terminal, path: string, flags: SolveFlags): Promise<void> {
  const { plot, force } = flags;
  if (plot !== true) refuseStandardOutput(plot, 'a plot beside the results');
  if (typeof plot === 'string' && !/\.svg$/i.test(plot))
    throw new InputError(`--plot is ${plot}: name an .svg file, or none`);
  checkFree([plot === true ? undefined : plot], force);
  const overrides = Object.fromEntries(
    PASSED_ON.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]),
  );
  const { stdout, stderr } = terminal;
  const isTable = stdout.isTTY && !flags.json;
  const { write } = jsonLines(stdout);
  const print = (result: object): void =>
    void (isTable ? 'detections' in result && stdout.write(tableOf(result as Result)) : write(result));
  const isSnapshots =
    /\.(np[yz]|mat|csv|tsv)$/i.test(path) || FOR_SNAPSHOTS.some((key) => flags[key] !== undefined);
  // One warning is enough for a file of like problems.
  let [hasWarned, plots, doubted] = [false, 0, 0];

  const workspace = new Workspace();

  function answer(problem: Problem): Result {
    const [array, { snapshots: given, id, ...options }] = splitProblem({ ...problem, ...overrides });
    delete options.oir;
    const solver = createSolverIn(workspace, array);
    const warnings = hasWarned ? [] : solver.warnings();
    hasWarned ||= warnings.length > 0;
    warn(
      terminal,
      isSnapshots
        ? warnings.map((line) =>
            line.replace(
              /(\w+OfViewDeg)(.*)\[(.*), (.*)]/,
              (_, key: string, words, low, high) =>
                `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}${words}${low},${high}`,
            ),
          )
        : warnings,
    );
    const startMs = performance.now();
    const parsed = parseMatrix(given, 'snapshots');
    const snapshots = flags.conjugate ? conjugateOf(parsed) : parsed;
    const { rows, columns } = snapshots;
    if (rows * columns * Math.min(rows, columns) > LONG_SUBSPACE_STEPS)
      log(terminal, `Finding the signal subspace of ${rows} × ${columns} snapshots, which takes a while`);
    const solution = withLateProgress(terminal, 'solve', (show) => {
      effortOf(workspace).onProgress = show;
      return solver.solve(snapshots, options);
    });
    const elapsedSeconds = (performance.now() - startMs) / 1000;
    // A table has no other place for them. JSON lines carry their own, so a long file repeats only the first few.
    if (solution.warnings.length > 0 && (isTable || ++doubted <= MAX_LOGGED_DOUBTS))
      warn(
        terminal,
        solution.warnings.map((line) => (id === undefined ? line : `${show(id)}: ${line}`)),
      );
    if (plot && array.positions) {
      const spectrum = spectrumOf(array.positions, snapshots, solution, array.heights);
      if (plot === true) (isTable ? stdout : stderr).write(spectrumText(spectrum));
      else
        writeNewFile(
          ++plots > 1 ? plot.replace(/\.svg$/i, `-${plots}$&`) : plot,
          spectrumSvg(spectrum, `${id ?? basename(path)}`),
          force,
        );
    }
    return { id, ...solution, elapsedSeconds };
  }

  if (!isSnapshots) {
    await answerLines(terminal, path, answer, print);
    if (doubted > MAX_LOGGED_DOUBTS)
      warn(terminal, [`${doubted - MAX_LOGGED_DOUBTS} more results have warnings`]);
    return;
  }
  if (path === '-' || /\.jsonl?$/i.test(path))
    throw new InputError(
      'problem lines give their own positions: the flags for snapshot files have no use here',
    );
  const { readSnapshotFile } = await import('../formats/snapshot-file.js');
  const { warnings, ...problem } = readSnapshotFile(path, flags);
  warn(terminal, warnings);
  print(answer(problem));
}
