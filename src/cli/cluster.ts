import type { Command } from 'commander';
import type { Config } from '../config/schema.js';
import { InputError } from '../input-error.js';
import { log, logAddresses, logTo } from './log.js';
import {
  addNatsOptions,
  addServerOptions,
  collect,
  configFrom,
  configOption,
  type SharedFlags,
} from './options.js';
import { interruption, type Terminal } from './terminal.js';

async function clusterConfig(terminal: Terminal, flags: SharedFlags): Promise<Config> {
  const config = await configFrom(terminal, flags);
  if (config.nats.url === undefined)
    throw new InputError('--nats is missing: give an address such as nats://127.0.0.1:4222');
  return config;
}

export function addWorker(program: Command, terminal: Terminal): void {
  addNatsOptions(program.command('worker'), 'the NATS server')
    .description("search any radar's cells, sent over NATS; start one for each core")
    .addOption(configOption())
    .addHelpText('after', '\nExamples:\n  mbmp-radar worker --nats nats://127.0.0.1:4222')
    .action(async (flags: SharedFlags) => {
      const config = await clusterConfig(terminal, flags);
      const stop = interruption(terminal);
      const { runWorker } = await import('../cluster/nodes.js');
      const { solved, refused } = await runWorker(config, {
        stop,
        log: logTo(terminal),
        onReady: () => log(terminal, 'Waiting for windows.'),
      });
      log(terminal, `Stopped after ${solved} windows; ${refused} were refused.`);
    });
}

export function addGateway(program: Command, terminal: Terminal): void {
  const command = addNatsOptions(program.command('gateway'), 'the NATS server')
    .description('serve the page, the stream and the metrics of radars that publish on NATS')
    .addOption(configOption())
    .option('--radar <name>', 'serve only this one; repeatable (default: every one)', collect)
    .option('--read-only', 'refuse control messages');
  addServerOptions(command)
    .addHelpText('after', '\nExamples:\n  mbmp-radar gateway --nats nats://127.0.0.1:4222 --port 8081')
    .action(async (flags: SharedFlags & { radar?: string[] }) => {
      const config = await clusterConfig(terminal, flags);
      const stop = interruption(terminal);
      const { check } = await import('../config/check.js');
      const { radarNameSchema } = await import('../config/nats.js');
      const { runGateway } = await import('../cluster/nodes.js');
      const names = (flags.radar ?? []).map((name) => check(radarNameSchema, name, '--radar'));
      await runGateway(config, names, {
        stop,
        log: logTo(terminal),
        onReady: (origin) => logAddresses(terminal, origin),
      });
    });
}
