#!/usr/bin/env node
import { exitCodeAfterReporting, runCommand } from './command.js';
import { processTerminal as terminal } from './terminal.js';

process.on('uncaughtException', (error) => process.exit(exitCodeAfterReporting(terminal, error)));
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === 'EPIPE') process.exit(terminal.exitCode);
  throw new Error(`cannot write to standard output: ${error.message}`);
});
// Losing the log is no reason to stop serving.
process.stderr.on('error', () => {});

process.exitCode = await runCommand(process.argv.slice(2), terminal);
