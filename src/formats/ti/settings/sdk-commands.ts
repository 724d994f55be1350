// The commands of TI's mmWave SDK that set the chip up.
import { show } from '../../../text/phrases.js';
import { filledLines } from '../../../text/files.js';
import { numberIn } from '../../../config/tidy.js';
import {
  BPM,
  type ChipSettings,
  chirpRangeOf,
  DDMA,
  LOW_POWER_CHIP,
  profileOf,
  refuse,
  SUBFRAMES,
} from './chip.js';

export const MAX_WORDS = 128;
/** As many as 1 MiB of the shortest real commands. */
const MAX_COMMANDS = 2 ** 17;

/** A `.cfg` file's lines. It remembers which commands were asked for, so that the rest can be named. */
export class Commands {
  private readonly lines: { name: string; words: string[]; number: number }[] = [];
  private readonly asked = new Set<string>();

  constructor(readonly text: string) {
    for (const { number, text: line } of filledLines(text)) {
      const [name, ...words] = line.split(/[%#]/, 1)[0].trim().split(/\s+/, MAX_WORDS);
      if (name && this.lines.push({ name, words, number }) > MAX_COMMANDS)
        refuse(`it has more than the limit of ${MAX_COMMANDS} commands: is it the radar's .cfg file?`);
    }
  }

  has(name: string): boolean {
    return this.lines.some((line) => line.name.toLowerCase() === name.toLowerCase());
  }

  /** Every line of one command, as numbers. */
  all(name: string, least: number): number[][] {
    this.asked.add(name.toLowerCase());
    return this.lines
      .filter((line) => line.name.toLowerCase() === name.toLowerCase())
      .map(({ words, number }) => {
        const values = words.map(numberIn);
        const bad = words.find((_, index) => !Number.isFinite(values[index]));
        if (bad === undefined && values.length >= least) return values;
        return refuse(
          `line ${number}: ${name} takes ${least} numbers, but has ${bad === undefined ? values.length : show(bad)}`,
        );
      });
  }

  last(name: string, least: number): number[] | undefined {
    return this.all(name, least).at(-1);
  }

  /** Without the subframe's number, which later SDKs put first. A plain frame is subframe 0. */
  ofFrame(name: string, count: number): number[][] {
    return this.all(name, count)
      .filter((values) => values.length === count || values[0] <= 0)
      .map((values) => (values.length === count ? values : values.slice(1)));
  }

  unasked(): { name: string; words: string[] }[] {
    return this.lines.filter(({ name }) => !this.asked.has(name.toLowerCase()));
  }
}

/** What the demo adds to a chip's settings about its raw stream. */
export interface StreamSettings {
  chirpThreshold?: number;
  hasHeaders?: boolean;
  /** The file turns the stream off, so something else set the order of the samples. */
  isStreamOff?: boolean;
}

export function parseSdkChip(commands: Commands): ChipSettings & StreamSettings {
  const needed = (name: string, least: number): number[] =>
    commands.last(name, least) ?? refuse(`it has no ${name} line: is it the radar's .cfg file?`);
  if (commands.has('chirpComnCfg') || commands.has('chirpTimingCfg')) refuse(LOW_POWER_CHIP);
  const [mode] = commands.last('dfeDataOutputMode', 1) ?? [commands.has('advFrameCfg') ? 3 : 1];
  const platform = /^[ \t]*%[ \t]*Platform[ \t]*:[ \t]*(\w+)/im.exec(commands.text)?.[1];
  const chirps = commands.all('chirpCfg', 8).map(chirpRangeOf);
  const isShared = chirps.some(({ txMask }) => txMask & (txMask - 1));
  if (commands.has('ddmPhaseShiftAntOrder') && isShared) refuse(DDMA);
  if (mode === 3) refuse(SUBFRAMES);
  if (mode !== 1) refuse(`dfeDataOutputMode is ${mode}: only plain frames, which are 1, can be read`);
  if (commands.last('bpmCfg', 2)?.[1]) refuse(BPM);
  const frame = needed('frameCfg', 5);
  // The AWR294x has the samples fifth. Its line has eight numbers or more, and those of other chips have seven.
  const isAwr294x = frame.length >= 8;
  const [bitCode, formatCode] = commands.last('adcCfg', 2) ?? [2, 1];
  const [isReal, swap, order, chirpThreshold] = commands.ofFrame('adcbufCfg', 4).at(-1) ?? [];
  const [, header = 0, dataFormat = 1] = commands.last('lvdsStreamCfg', 3) ?? [];
  if (dataFormat > 1 && !header)
    refuse('its stream holds more than samples, and no headers: capture with "lvdsStreamCfg -1 0 1 0"');
  return {
    name: platform ?? (isAwr294x ? 'AWR294x' : undefined),
    rxMask: needed('channelCfg', 2)[0],
    bitCode,
    formatCode: isReal === 1 ? 0 : formatCode,
    isQFirst: swap === 1,
    isInterleaved: order === undefined ? undefined : order === 0,
    chirpThreshold,
    hasHeaders: header !== 0 && dataFormat !== 0,
    isStreamOff: dataFormat === 0 && swap !== undefined,
    profiles: commands.all('profileCfg', 11).map(profileOf),
    chirps,
    frame: { firstChirp: frame[0], lastChirp: frame[1], loops: frame[2], periodMs: frame[isAwr294x ? 5 : 4] },
  };
}
