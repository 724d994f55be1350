// Commands import their heavy modules inside their actions, so that each starts with only what it needs.
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../input-error.js';
import { READER_LEFT } from '../sinks/files/new-file.js';
import { addCalibrate, addInspect, addSimulate } from './recordings.js';
import { addCertify } from './certify.js';
import { addGateway, addWorker } from './cluster.js';
import { addDesign } from './design.js';
import { addEmulate } from './emulate.js';
import { addEvaluate } from './evaluate.js';
import { log, logTo } from './log.js';
import { addReplay } from './replay.js';
import { addReproduce } from './reproduce.js';
import { addRun } from './run.js';
import { addSolve } from './solve.js';
import type { Terminal } from './terminal.js';
import { addTrack } from './track.js';

const COMMANDS = [
  addRun,
  addReplay,
  addTrack,
  addSolve,
  addSimulate,
  addEmulate,
  addInspect,
  addCalibrate,
  addEvaluate,
  addCertify,
  addDesign,
  addReproduce,
  addWorker,
  addGateway,
];

const EXAMPLES = `
Examples:
  mbmp-radar run                          serve tracks from the simulator
  mbmp-radar replay capture.sigmf-meta    print the frames of a recording
  mbmp-radar solve problems.jsonl         find the angles in snapshots
  mbmp-radar run --help                   options and examples of one command

Exit codes: 0 success, 2 bad input or usage, 1 anything else.`;

const BAD_INPUT = 2;
const FAILURE = 1;

export function exitCodeAfterReporting(terminal: Terminal, error: unknown): number {
  if (error instanceof Error && error.name === READER_LEFT) return 0;
  // Commander has already said what it had to.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  log(terminal, `error: ${error instanceof Error ? error.message : String(error)}`);
  return error instanceof InputError ? BAD_INPUT : FAILURE;
}

const { version, description } = createRequire(import.meta.url)('mbmp-radar/package.json') as {
  version: string;
  description: string;
};

/** Runs `mbmp-radar WORDS` to its end, and returns its exit code. */
export async function runCommand(words: string[], terminal: Terminal): Promise<number> {
  const program = new Command('mbmp-radar')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
      outputError: logTo(terminal),
    })
    .addHelpText('after', EXAMPLES);
  for (const add of COMMANDS) add(program, terminal);
  try {
    await program.parseAsync(words, { from: 'user' });
    return terminal.exitCode ?? 0;
  } catch (error) {
    return exitCodeAfterReporting(terminal, error);
  }
}
