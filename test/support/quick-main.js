// The command as the tests launch it: the real entry, with a short warm-up.
import { processTerminal } from '../../dist/src/cli/terminal.js';

processTerminal.warmUpSeconds = 0.02;
processTerminal.hasDeadline = false;
await import('../../dist/src/cli/main.js');
