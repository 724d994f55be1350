// Options that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type PresetName, presets } from '../config/presets.js';
import type { Config, Settings } from '../config/schema.js';
import { type Objects, OBJECTS } from '../config/objects.js';
import { InputError } from '../input-error.js';
import { type Method, METHODS } from '../baselines/names.js';
import type { Terminal } from './terminal.js';

export interface SharedFlags {
  config?: string;
  calibration?: string;
  selfCalibrate?: boolean;
  method?: Method;
  objects?: Objects;
  host?: string;
  port?: number;
  token?: string;
  tokenFile?: string;
  insecure?: boolean;
  allowOrigin?: string[];
  allowHost?: string[];
  nats?: string;
  name?: string;
  natsCreds?: string;
  natsCa?: string;
  natsCert?: string;
  natsKey?: string;
}

/** A parser for an option's number. `wanted` completes the sentence "Give ...". */
export function numberParser(wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (!Number.isFinite(value) || !accepts(value)) throw new InvalidArgumentError(`Give ${wanted}.`);
    return value;
  };
}

const wholeBetween = (low: number, high: number): ((text: string) => number) =>
  numberParser(`a whole number from ${low} to ${high}`, (n) => Number.isInteger(n) && n >= low && n <= high);
export const wholeNumberParser = wholeBetween.bind(undefined, 0);
export const countParser = wholeBetween.bind(undefined, 1);

/** Refuses the first of the flags `names` that is given, since each needs the flag `needed`. */
export function refuseIdle<Flags>(flags: Flags, names: (keyof Flags & string)[], needed: string): void {
  const idle = names.find((name) => flags[name] !== undefined)?.replace(/[A-Z]/, '-$&');
  if (idle)
    throw new InputError(`--${idle.toLowerCase()} has no effect without ${needed}: add it, or leave it out`);
}

export const presetOption = (description: string, usual: PresetName): Option =>
  new Option('--preset <name>', description).choices(Object.keys(presets)).default(usual);

export const seedOption = (description: string): Option =>
  new Option('--seed <n>', description).argParser(wholeNumberParser(2 ** 32 - 1));

export const durationOption = (description: string): Option =>
  new Option('--duration <seconds>', description).argParser(
    numberParser('a number of seconds above 0', (seconds) => seconds > 0),
  );

export interface ScenarioFlags extends SharedFlags {
  preset: PresetName;
  seed?: number;
}

export const addScenarioOptions = (command: Command): Command =>
  command
    .addOption(configOption())
    .addOption(presetOption('scenario to start from', 'default'))
    .addOption(seedOption('fixes the array, the targets and the noise'))
    .addOption(calibrationOption())
    .addOption(selfCalibrateOption());

export const forceOption = (): Option => new Option('--force', 'replace files that exist');

export const between = (low: number, high: number): ((text: string) => number) =>
  numberParser(`a number from ${low} to ${high}`, (value) => value >= low && value <= high);

export const calibrationOption = (): Option =>
  new Option('--calibration <file>', "as calibrate writes it, or TI's .mat for the cascade");

export const selfCalibrateOption = (): Option =>
  new Option('--no-self-calibrate', "do not learn the channels' errors from the scene");

export const addOutputOptions = (command: Command): Command =>
  command
    .option('--record <name>', 'write the pulses as SigMF')
    .option(
      '--detections <file>',
      'write the detections: as CSV if it ends in .csv, or else as JSON Lines; - is standard output',
    )
    .option('--tracks <file>', 'write the tracks, likewise')
    .option('--mcap <file>', 'write both as ROS 2 messages, for Foxglove and ros2 bag')
    .addOption(forceOption());

export const addNatsOptions = (command: Command, purpose: string): Command =>
  command
    .option('--nats <url>', purpose)
    .option('--nats-creds <file>', 'a NATS credentials file')
    .option('--nats-ca <file>', "the authority that signed the NATS server's certificate")
    .option('--nats-cert <file>', 'a client certificate for NATS')
    .option('--nats-key <file>', 'its key');

export const addRadarNatsOptions = (command: Command): Command =>
  addNatsOptions(command, 'search on workers, and publish the frames for gateways').option(
    '--name <name>',
    "with --nats: the radar's name (default: default)",
  );

export const addTiOptions = (command: Command): Command =>
  command
    .option(
      '--cfg <file>',
      "a TI radar's .cfg, .mmwave.json, .lua or LogFile.txt (default: the one beside the capture)",
    )
    .option('--board <name>', 'a TI board, such as awr1642 or iwr6843isk')
    .option(
      '--lanes <n>',
      "a TI capture's LVDS lanes (default: the board's)",
      numberParser('2 or 4', (lanes) => lanes === 2 || lanes === 4),
    )
    .addOption(
      new Option(
        '--iq-order <order>',
        'which part comes first (default: as the .cfg file says, or iq)',
      ).choices(['iq', 'qi']),
    );

export const addImportOptions = (command: Command): Command =>
  addTiOptions(command.addOption(configOption()))
    .option('--reordered', "TI's command-line tool reordered the capture (default: as its samples suggest)")
    .option('--no-reordered', 'it did not')
    .option('--axes <names>', "a cube's axes, such as chirp,rx,sample")
    .option('--variable <name>', 'the cube in a .mat file (default: the largest array)')
    .option('--conjugate', 'for a front end whose phases have the other sign');

export const methodOption = (): Option =>
  new Option('--method <name>', 'the solver (default: mbmp)').choices(METHODS);

export const objectsOption = (): Option =>
  new Option('--objects <kind>', 'what one track is (default: points)').choices(OBJECTS);

export const configOption = (): Option => new Option('--config <file>', 'settings, as YAML or JSON');

export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const addServerOptions = (command: Command): Command =>
  command
    .option('--host <host>', 'address to listen on (default: 127.0.0.1)')
    .option('--port <n>', 'port to listen on; 0 takes a free one (default: 8080)', wholeNumberParser(65_535))
    .option('--token-file <file>', 'holds the token that guards the server; or set MBMP_RADAR_TOKEN')
    .addOption(
      new Option('--token <text>', 'the same, but other users of this machine can read it').conflicts(
        'tokenFile',
      ),
    )
    .option('--insecure', 'listen beyond loopback without a token')
    .option('--allow-origin <origin>', "let another site's pages connect; repeatable", collect)
    .option('--allow-host <name>', 'answer to this name too; repeatable', collect);

/** Flags win over the file, and the file over the preset. */
export async function configFrom(
  terminal: Terminal,
  flags: SharedFlags & { seed?: number; readOnly?: boolean },
  preset: Settings = {},
): Promise<Config> {
  const { loadSettings } = await import('../config/load.js');
  const { mergeSettings } = await import('../config/merge.js');
  const { parseConfig } = await import('../config/schema.js');
  const { withChoice } = await import('../config/calibration.js');
  const { readTextFile } = await import('../text/files.js');
  const { config, host, port, seed, readOnly, insecure, tokenFile, allowOrigin, allowHost } = flags;
  const file = config === undefined ? {} : loadSettings(config);
  const token =
    tokenFile === undefined
      ? (flags.token ?? (terminal.env.MBMP_RADAR_TOKEN || undefined))
      : readTextFile(tokenFile, 1).trim();
  const allowed = { allowedOrigins: allowOrigin, allowedHosts: allowHost };
  const { natsCreds: credsFile, natsCa: caFile, natsCert: certFile, natsKey: keyFile } = flags;
  const merged = mergeSettings(preset, file, {
    server: { host, port, readOnly, token, insecure, ...allowed },
    nats: { url: flags.nats, name: flags.name, credsFile, caFile, certFile, keyFile },
    simulator: { seed },
    detect: { method: flags.method },
    track: { objects: flags.objects },
  });
  if (/\.mat$/i.test(flags.calibration ?? ''))
    throw new InputError("a .mat calibration is for the cascade's own files: give it to replay");
  const calibration =
    flags.calibration === undefined ? file.calibration : loadSettings(flags.calibration).calibration;
  if (flags.calibration !== undefined && !calibration)
    throw new InputError(`${flags.calibration} has no calibration section`);
  // Two calibrations never mix, but one that only chooses `fromScene` leaves the other in place.
  const isChoice = Object.keys(calibration ?? {}).join() === 'fromScene';
  const used =
    calibration && !isChoice ? withChoice(calibration, file.calibration) : (merged.calibration ?? {});
  const choice = flags.selfCalibrate === false ? { fromScene: false } : calibration;
  return parseConfig({ ...merged, calibration: withChoice(used, choice) });
}
