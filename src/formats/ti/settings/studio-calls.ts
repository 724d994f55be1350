// mmWave Studio's calls, from a script or from its log, as a chip's settings.
import { filledLines } from '../../../text/files.js';
import { numberIn } from '../../../config/tidy.js';
import {
  bitsOf,
  type ChipSettings,
  chirpRangeOf,
  type Profile,
  profileOf,
  refuse,
  SUBFRAMES,
} from './chip.js';
import type { Value } from './lua-tokens.js';
import { type Call, callsIn } from './lua.js';
import { MAX_WORDS } from './sdk-commands.js';

/** The synthesiser's steps in the two bands. */
const STEPS = {
  77: { ghz: 3.6 / 2 ** 26, mhzPerUs: (3.6e6 * 0.9) / 2 ** 26 },
  60: { ghz: 2.7 / 2 ** 26, mhzPerUs: (2.7e6 * 0.9) / 2 ** 26 },
};

const maskOf = (flags: number[]): number =>
  flags.reduce((mask, flag, bit) => mask | (flag ? 1 << bit : 0), 0);

function numbersOf({ name, line, values }: Call, least: number): number[] {
  if (values.length < least) refuse(`line ${line}: ${name} takes ${least} numbers, but has ${values.length}`);
  const unknown = values.slice(0, least).findIndex((value) => !Number.isFinite(value));
  if (unknown >= 0)
    refuse(
      `line ${line}: argument ${unknown + 1} of ${name} is not a number that can be known without running it`,
    );
  return values as number[];
}

/** Looks calls up by name. Of those that set the same thing, the last wins. */
function lookUp(calls: Call[]): Record<'all', (name: string) => Call[]> & {
  last: (name: string) => Call | undefined;
  needed: (name: string) => Call;
} {
  const all = (name: string): Call[] =>
    calls.filter((call) => call.name.toLowerCase() === name.toLowerCase());
  const last = (name: string): Call | undefined => all(name).at(-1);
  const needed = (name: string): Call =>
    last(name) ?? refuse(`it has no ${name} call: is it the file that set the radar up?`);
  return { all, last, needed };
}

/** Studio logs an advanced frame of one subframe after each plain one. */
function refuseSubframes(advanced: Call | undefined, plain: Call | undefined): void {
  if (advanced && (!plain || (advanced.line > plain.line && advanced.values[0] !== 1))) refuse(SUBFRAMES);
}

/** Such as `xwr18xx`, from the name of the file. */
const chipOfFirmware = (path: Value): string | undefined =>
  typeof path === 'string' ? /([xai]wr\d\d(?:xx|\d\d))[^\\/]{0,80}$/i.exec(path)?.[1] : undefined;

/** `board` settles a script's branches for several chips. */
export function parseStudioLua(text: string, board?: string): ChipSettings {
  const calls = callsIn(text, Number(/\d{4}/.exec(board ?? '')?.[0]));
  const { all, last, needed } = lookUp(calls);
  if (calls.some(({ name }) => /^ProfileConfig_mult$/i.test(name)))
    refuse("it is a script for the cascade: give the capture's .mmwave.json file");
  refuseSubframes(last('AdvanceFrameConfig'), last('FrameConfig'));
  for (const name of ['ChanNAdcConfig', 'ProfileConfig', 'ChirpConfig', 'FrameConfig']) {
    const isNumbered = /^(Profile|Chirp)/.test(name);
    const alike = all(name);
    for (const call of new Map(alike.map((call) => [isNumbered && call.values[0], call])).values()) {
      if (call.isCertain) continue;
      const rival = alike.find(
        ({ values }) =>
          (!isNumbered || values[0] === call.values[0]) &&
          values.some((value, at) => value !== call.values[at]),
      );
      if (!rival) continue;
      refuse(
        `lines ${rival.line} and ${call.line} give ${name} differently, and only running it would tell which holds: add --board, or give Studio's LogFile.txt`,
      );
    }
  }
  // The AWR2944 has one more entry in each list of transmitters.
  const extra = needed('ChanNAdcConfig').values.length > 10 ? 1 : 0;
  const channels = numbersOf(needed('ChanNAdcConfig'), 10 + extra).slice(3 + extra);
  const [firstChirp, lastChirp, , loops, periodMs] = numbersOf(needed('FrameConfig'), 5);
  const chip = (last('deviceVariantSelection') ?? last('SelectChipVersion'))?.values[0];
  const firmware = last('DownloadBSSFw')?.values[0];
  const testSource = calls.findLast(({ name }) => /^(En|Dis)ableTestSource$/i.test(name));
  return {
    name: typeof chip === 'string' ? chip : chipOfFirmware(firmware),
    isTestSourceOn: /^Enable/i.test(testSource?.name ?? '') && testSource?.values[0] === 1,
    rxMask: maskOf(channels.slice(0, 4)),
    bitCode: channels[4],
    formatCode: channels[5],
    isQFirst: channels[6] === 1,
    lanes: last('LVDSLaneConfig')?.values.slice(1, 5).filter(Boolean).length,
    // A script gives each transmitter's back-off and phase apart, where the SDK packs them into two numbers.
    profiles: all('ProfileConfig').map((call) =>
      profileOf(numbersOf(call, 15 + 2 * extra).toSpliced(5, 4 + 2 * extra)),
    ),
    chirps: all('ChirpConfig').map((call) => {
      const values = numbersOf(call, 10 + extra);
      return { ...chirpRangeOf(values), txMask: maskOf(values.slice(7, 10 + extra)) };
    }),
    frame: { firstChirp, lastChirp, loops, periodMs },
  };
}

/** The log is in the chip's own units, which depend on its band: `board` gives that if the log names no chip. */
export function parseStudioLog(text: string, board?: string): ChipSettings {
  const calls: Call[] = [];
  for (const { number, text: line } of filledLines(text)) {
    const [name, ...words] = (line.split(/API:/i, 2)[1] ?? '')
      .split(',', MAX_WORDS)
      .map((word) => word.trim())
      .filter(Boolean);
    // The last number is a status, and a call that failed changed nothing.
    if (!name || words.pop() !== '0') continue;
    const values = words.map((word) => (Number.isNaN(numberIn(word)) ? word : numberIn(word)));
    calls.push({ name, values, line: number, isCertain: true });
  }
  const { all, last, needed } = lookUp(calls);
  refuseSubframes(last('AdvancedFrameConfig'), last('FrameConfig'));
  const chip = last('select_chip_version')?.values[0];
  const name = typeof chip === 'string' ? chip : undefined;
  const steps = STEPS[/6[48](43|xx)/i.test(board ?? name ?? '') ? 60 : 77];
  const optional = (kind: string, least: number): number[] =>
    last(kind) ? numbersOf(needed(kind), least) : [];
  const [bitCode = 2, formatCode = 1] = optional('AdcOutConfig', 2);
  const [firstChirp, lastChirp, , loops, period] = numbersOf(needed('FrameConfig'), 5);
  return {
    name,
    rxMask: numbersOf(needed('ChannelConfig'), 2)[1],
    bitCode,
    formatCode,
    isQFirst: optional('DataFmtConfig', 4)[3] === 1,
    lanes: bitsOf(optional('LaneConfig', 1)[0] ?? 0).length || undefined,
    profiles: all('ProfileConfig').map((call): Profile => {
      const [id, start, idle, adcStart, ramp, , , slope, , samples, rateKsps] = numbersOf(call, 11);
      const [idleUs, adcStartUs, rampUs] = [idle, adcStart, ramp].map((ticks) => ticks / 100);
      const [startGhz, slopeMhzPerUs] = [start * steps.ghz, slope * steps.mhzPerUs];
      return { id, startGhz, idleUs, adcStartUs, rampUs, slopeMhzPerUs, samples, rateKsps };
    }),
    chirps: all('ChirpConfig').map((call) => chirpRangeOf(numbersOf(call, 8))),
    frame: { firstChirp, lastChirp, loops, periodMs: period / 200_000 },
  };
}
