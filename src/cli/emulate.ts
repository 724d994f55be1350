import type { Command } from 'commander';
import { type PresetName, presets } from '../config/presets.js';
import type { ImportOptions } from '../formats/layout.js';
import { COMMAND_PORT } from '../formats/ti/card-protocol.js';
import { InputError } from '../input-error.js';
import { refuseStandardOutput } from '../sinks/files/new-file.js';
import type { Address } from '../udp.js';
import { addressParser } from './card-flags.js';
import { log, logTo, warn } from './log.js';
import {
  addTiOptions,
  configFrom,
  configOption,
  countParser,
  durationOption,
  presetOption,
  seedOption,
} from './options.js';
import { interruption, type Terminal } from './terminal.js';

interface EmulateFlags extends ImportOptions {
  to: Address;
  card?: Address;
  serial?: string;
  config?: string;
  preset: PresetName;
  seed?: number;
  duration?: number;
  loop?: boolean;
  loseEvery?: number;
}

const EXAMPLES = `
Examples:
  mbmp-radar emulate --to 127.0.0.1:4098 --cfg room.cfg --board iwr6843isk
  mbmp-radar emulate adc_data.bin --loop --to 127.0.0.1:4098 --cfg profile.cfg --board awr1642
  mbmp-radar emulate --to 127.0.0.1:4098 --card 127.0.0.1 --serial /tmp/radar --cfg room.cfg --board iwr6843isk`;

export function addEmulate(program: Command, terminal: Terminal): void {
  const command = program
    .command('emulate')
    .description('be a DCA1000 card and its radar on loopback, for run --dca1000')
    .argument('[capture]', 'a TI capture to play, in place of a scenario')
    .requiredOption('--to <host:port>', 'where to send the packets', addressParser(1))
    .option(
      '--card <host[:port]>',
      "take the card's commands here, and wait to be started",
      addressParser(0, COMMAND_PORT),
    )
    .option('--serial <path>', "link the radar's serial port here, and wait to be started (needs socat)");
  addTiOptions(command)
    .addOption(configOption())
    .addOption(presetOption('the scenario whose scene the radar sees', 'room'))
    .addOption(seedOption('fixes the targets and the noise'))
    .addOption(durationOption('radar time to play'))
    .option('--loop', 'play the capture again and again')
    .option('--lose-every <n>', 'leave out every nth packet', countParser(1e9))
    .addHelpText('after', EXAMPLES)
    .action((capture: string | undefined, flags: EmulateFlags) => play(terminal, capture, flags));
}

async function play(terminal: Terminal, capture: string | undefined, flags: EmulateFlags): Promise<void> {
  const { to, card, cfg, board, lanes, iqOrder, loseEvery, duration = Infinity } = flags;
  if (cfg === undefined)
    throw new InputError("the emulator needs the radar's settings: name its .cfg file with --cfg");
  if (flags.loop && capture === undefined)
    throw new InputError('--loop has no effect without a capture: name one, or leave it out');
  refuseStandardOutput(flags.serial, 'a serial port');
  const { readTextFile } = await import('../text/files.js');
  const { framePeriodSeconds, readCardStream } = await import('../formats/ti/stream.js');
  const { emulate } = await import('../../simulator/card/emulator.js');
  const { capturedFrames, simulatedFrames } = await import('../../simulator/card/frames.js');
  const { openRecording } = await import('../sources/recording.js');
  // The radar is the .cfg file's, so only the scene is taken from the scenario.
  const config = await configFrom(terminal, flags, { ...presets[flags.preset], radar: {}, window: {} });
  const options = { cfg, board, lanes, iqOrder };
  const serial = flags.serial === undefined ? undefined : { path: flags.serial, cfg: readTextFile(cfg, 1) };
  const stream = readCardStream(cfg, options, config.radar, !!serial);
  const recording = capture === undefined ? undefined : openRecording(capture, config.radar, options);
  warn(terminal, (recording ?? stream).warnings);
  const frames = recording
    ? capturedFrames(stream, recording, !!flags.loop)
    : simulatedFrames(stream, config);
  const periodSeconds = framePeriodSeconds(stream);
  const frameAt: typeof frames = async (index) =>
    index < duration / periodSeconds - 1e-9 ? frames(index) : undefined;
  const emulation = { to, card, serial, lanes: stream.layout.lanes, periodSeconds, frameAt, loseEvery };
  const { sent, leftOut } = await emulate(emulation, interruption(terminal), logTo(terminal));
  log(terminal, `Sent ${sent} packets, and left out ${leftOut}.`);
}
