// The flags that name a DCA1000 card and its radar.
import { isIPv4 } from 'node:net';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Config } from '../config/schema.js';
import type { ImportOptions } from '../formats/layout.js';
import { COMMAND_PORT } from '../formats/ti/card-protocol.js';
import { InputError } from '../input-error.js';
import type { CardChoice } from '../sources/card/pulses.js';
import type { Address } from '../udp.js';
import { warn } from './log.js';
import { addTiOptions, refuseIdle } from './options.js';
import type { Terminal } from './terminal.js';

export interface CardFlags extends ImportOptions {
  dca1000?: Address;
  dca1000Card?: Address;
  serial?: string;
}

/** Port 0, which takes a free one, is only for an address to listen at. */
export const addressParser =
  (leastPort: 0 | 1, usualPort?: number) =>
  (text: string): Address => {
    const [, name = '', digits] = /^([^:]+)(?::(\d+))?$/.exec(text) ?? [];
    const [host, port] = [name === 'localhost' ? '127.0.0.1' : name, Number(digits ?? usualPort)];
    if (isIPv4(host) && port >= leastPort && port <= 65_535) return { host, port };
    throw new InvalidArgumentError(
      `Give an IPv4 address and a port, such as 127.0.0.1:${usualPort ?? 4098}.`,
    );
  };

export const addCardOptions = (command: Command): Command =>
  addTiOptions(
    command
      .addOption(
        new Option('--dca1000 <host:port>', "take a DCA1000 card's packets at this address of this machine")
          .argParser(addressParser(0))
          .conflicts(['feed', 'preset', 'seed']),
      )
      .option(
        '--dca1000-card <host[:port]>',
        'also set up, start and stop the card at this address',
        addressParser(1, COMMAND_PORT),
      )
      .option(
        '--serial <device>',
        'also send the .cfg file to the radar on this port, and start and stop it',
      ),
  ).option('--conjugate', 'for a front end whose phases have the other sign');

/** Nothing, without `--dca1000`. */
export async function cardFrom(
  terminal: Terminal,
  flags: CardFlags,
  config: Config,
): Promise<CardChoice | undefined> {
  const { dca1000: address, dca1000Card: card, serial: path, cfg } = flags;
  if (!address) {
    refuseIdle(
      flags,
      ['dca1000Card', 'serial', 'cfg', 'board', 'lanes', 'iqOrder', 'conjugate'],
      '--dca1000',
    );
    return undefined;
  }
  if (cfg === undefined)
    throw new InputError("--dca1000 needs the radar's settings: name its .cfg file with --cfg");
  const { readTextFile } = await import('../text/files.js');
  const { setUpLines } = await import('../formats/ti/console.js');
  const { readCardStream } = await import('../formats/ti/stream.js');
  const serial = path === undefined ? undefined : { path, lines: setUpLines(readTextFile(cfg, 16)) };
  if (serial && !serial.lines.some(({ text }) => /^profileCfg /i.test(text)))
    throw new InputError(`--serial sends a .cfg file of the SDK's demo, but ${cfg} has no profileCfg line`);
  const stream = readCardStream(
    cfg,
    { ...flags, channelCalibration: config.calibration },
    config.radar,
    !!serial,
  );
  warn(terminal, stream.warnings);
  return { kind: 'card', stream, isConjugated: !!flags.conjugate, address, card, serial };
}
