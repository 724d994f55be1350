// What only a capture's samples can tell: how it was stored, and whether the settings fit it.
import type { ImportOptions } from '../../layout.js';
import {
  blockOf,
  type CaptureLayout,
  chirpsPerBlock,
  fittingThresholds,
  storedReceivers,
  wordsPerSample,
} from '../capture-layout.js';
import { type EchoStatistics, measureEchoes } from './echo-statistics.js';

const MAX_LOOPS = 16;
const MIN_LOOPS = 2;
/** Later SDKs put no more chirps than this in a block, for a threshold of 0. */
const THRESHOLD_CAP = 8;

export const cappedThreshold = (layout: CaptureLayout): number | undefined =>
  fittingThresholds(layout).find((count) => count <= THRESHOLD_CAP);
const USUAL_SAMPLES = [32, 64, 96, 128, 192, 256, 384, 512, 1024];
const MAX_LENGTHS_TRIED = 24;

/** The start of a capture's first sound frame, as far as it is unbroken. */
export interface Excerpt {
  bytes: number;
  measure: (layout: CaptureLayout, loops: number) => EchoStatistics;
}

export function createExcerpt(bytes: Uint8Array): Excerpt {
  const words = new Int16Array(new Uint8Array(bytes).buffer, 0, bytes.length >> 1);
  const known = new Map<string, EchoStatistics>();
  return {
    bytes: bytes.length,
    measure(layout, loops) {
      const key = JSON.stringify([layout, loops]);
      const statistics = known.get(key) ?? measureEchoes(words, layout, loops);
      known.set(key, statistics);
      return statistics;
    },
  };
}

interface Comparison {
  ours: EchoStatistics;
  theirs: EchoStatistics;
}

function compare(excerpt: Excerpt, ours: CaptureLayout, theirs: CaptureLayout): Comparison | undefined {
  const held = [ours, theirs]
    .map(blockOf)
    .map(({ pulses, bytes }) => pulses * Math.floor(excerpt.bytes / bytes));
  const loops = Math.min(MAX_LOOPS, Math.max(MIN_LOOPS, ours.loops), ...held);
  if (loops < MIN_LOOPS) return undefined;
  return { ours: excerpt.measure(ours, loops), theirs: excerpt.measure(theirs, loops) };
}

/** By more than noise would explain: its share of the peakedness is about 1 / (2 looks). */
const isSharper = (pair?: Comparison): boolean =>
  !!pair && pair.theirs.peakedness > pair.ours.peakedness + 0.02 + 1 / pair.ours.looks;

const isSteadier = (pair: Comparison | undefined, margin: number): boolean =>
  !!pair && pair.theirs.coherence > pair.ours.coherence + margin;

/** Settles what no settings file says. `say` gets a line for each choice that is not the usual one. */
export function inferStorage(
  excerpt: Excerpt,
  given: CaptureLayout,
  { reordered }: ImportOptions,
  say: (line: string) => void,
): CaptureLayout {
  let layout = { ...given, isReordered: reordered ?? given.isReordered };
  const signs = compare(excerpt, layout, { ...layout, isUnsigned: !layout.isUnsigned });
  if (signs && 4 * signs.theirs.power < signs.ours.power && signs.theirs.power > 0) {
    layout = { ...layout, isUnsigned: !layout.isUnsigned };
    say(
      `its values are read as ${layout.isUnsigned ? 'unsigned' : 'signed'}, since they would otherwise crowd the ends of their range`,
    );
  }
  const other = { ...layout, isReordered: !layout.isReordered };
  const isOther = isSharper(compare(excerpt, layout, other));
  if (isOther && reordered !== undefined)
    say(
      `its samples suggest that it was ${reordered ? 'not ' : ''}reordered: leave out --${reordered ? '' : 'no-'}reordered`,
    );
  else if (isOther) layout = other;
  if (layout.isReordered && reordered === undefined)
    say(
      "it is read as reordered by TI's command-line tool, as its bytes suggest: --no-reordered overrides that",
    );
  return layout;
}

/** A threshold of 0 means one of two, by the SDK's version. One that did not govern the capture may have been 1. */
export function inferThreshold(excerpt: Excerpt, layout: CaptureLayout, mayBeOne: boolean): CaptureLayout {
  if (layout.lanes === 4 || layout.hasHeaders) return layout;
  const capped = cappedThreshold(layout);
  const others = [...(layout.chirpThreshold === 0 ? [capped] : []), ...(mayBeOne ? [1] : [])];
  return others.reduce<CaptureLayout>(
    (best, chirpThreshold) => {
      const other = { ...layout, chirpThreshold };
      const pair = compare(excerpt, best, other);
      return pair && pair.theirs.coherence > pair.ours.coherence ? other : best;
    },
    { ...layout, chirpThreshold: chirpsPerBlock(layout) },
  );
}

/** Usual chirp lengths, and those that would make the capture a whole number of frames. The shortest come first. */
function otherLengths(layout: CaptureLayout, streamBytes: number): number[] {
  const { samples, loops, storedChirps } = layout;
  const whole = streamBytes / (2 * wordsPerSample(layout) * storedReceivers(layout) * storedChirps * loops);
  const distance = (length: number): number => Math.abs(Math.log(length / samples));
  return Array.from({ length: Math.min(4 * samples, 4096) }, (_, at) => at + 1)
    .filter((length) => length >= Math.max(16, samples / 4) && length !== samples)
    .filter(
      (length) =>
        whole % length === 0 || USUAL_SAMPLES.includes(length) || [2 * samples, samples / 2].includes(length),
    )
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MAX_LENGTHS_TRIED)
    .sort((a, b) => a - b);
}

/** Another shape of the data that fits the samples far better, in words. */
export function betterShape(
  excerpt: Excerpt,
  layout: CaptureLayout,
  streamBytes: number,
): string | undefined {
  const { samples, lanes, storedChirps, isReal } = layout;
  const trial = (change: Partial<CaptureLayout>): Comparison | undefined =>
    compare(excerpt, layout, { ...layout, ...change });
  // A longer chirp must also be steadier: a tone can run on from one receiver into the next, which looks sharp too.
  const length = otherLengths(layout, streamBytes).reduce((best, next) => {
    const pair = compare(excerpt, { ...layout, samples: best }, { ...layout, samples: next });
    return isSharper(pair) && (next < best || isSteadier(pair, 0.05)) ? next : best;
  }, samples);
  const sharper = [
    {
      pair: trial({ samples: length }),
      fits: length !== samples,
      text: `${length} samples a chirp, not ${samples}`,
    },
    ...[false, true].map((isReordered) => {
      const pair = trial({ lanes: lanes === 2 ? 4 : 2, isReordered });
      return {
        pair,
        fits: isSharper(pair),
        text: `${6 - lanes} lanes, not ${lanes}: try --lanes ${6 - lanes}`,
      };
    }),
    ...[trial({ isReal: !isReal, isReordered: false })].map((pair) => ({
      pair,
      fits: isSharper(pair) || isSteadier(pair, 0.2),
      text: isReal ? 'complex samples, not real ones' : 'real samples, not complex ones',
    })),
  ]
    .filter(({ fits }) => fits)
    .sort((a, b) => (b.pair?.theirs.peakedness ?? 0) - (a.pair?.theirs.peakedness ?? 0));
  if (sharper.length > 0) return sharper[0].text;
  // These leave each chirp whole, and only put it in the wrong place.
  const thresholds =
    lanes === 2 ? fittingThresholds(layout).filter((count, at) => at === 0 || count <= THRESHOLD_CAP) : [];
  return [
    ...thresholds.map((count) => ({
      pair: trial({ chirpThreshold: count }),
      text: `a chirp threshold of ${count}`,
    })),
    ...[2, 3, 4]
      .filter((count) => storedChirps === 1 || count % storedChirps !== 0)
      .map((count) => ({
        pair: trial({ storedChirps: count }),
        text: `${count} chirps a loop, not ${storedChirps}`,
      })),
  ]
    .filter(({ pair }) => isSteadier(pair, 0.1))
    .sort((a, b) => (b.pair?.theirs.coherence ?? 0) - (a.pair?.theirs.coherence ?? 0))[0]?.text;
}

/** Exchanging I and Q mirrors the spectrum, and so puts near echoes in its last bins. */
export function looksMirrored(excerpt: Excerpt, stored: CaptureLayout, isConjugated = false): boolean {
  const layout = isConjugated ? { ...stored, isQFirst: !stored.isQFirst } : stored;
  const spectrum = layout.isReal ? undefined : compare(excerpt, layout, layout)?.ours.spectrum;
  if (!spectrum) return false;
  const bins = spectrum.length;
  const floor = spectrum.toSorted()[bins >> 1];
  const echoes = (from: number, to: number): number =>
    spectrum.subarray(from, to).reduce((sum, power) => sum + Math.max(0, power - 3 * floor), 0);
  // The chip filters out the last tenth of the band, and its own leakage lies in the first.
  const edge = Math.floor(bins / 10);
  const [first, last] = [echoes(1, 1 + edge), echoes(bins - edge, bins)];
  if (Math.max(first, last) > 10 * (Math.min(first, last) + floor)) return last > first;
  const [lower, upper] = [echoes(2, bins / 2), echoes(bins / 2, bins - 1)];
  // A scene may have far targets alone, but complex 2x has none in its upper half.
  const isNear = layout.isComplex2x || echoes(0.75 * bins, bins - 1) > upper / 100;
  return upper > 10 * (lower + floor) && isNear;
}
