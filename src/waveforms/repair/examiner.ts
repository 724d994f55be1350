// Marks one pulse's samples that are no measurement, and fills them in from the rest.
import { waveformOf } from '../index.js';
import { isReal, type Radar } from '../radar.js';
import { limitOf, meanBeyond, SAME_LEVEL } from './clipping.js';
import { createOutlierSearch } from './outliers.js';
import { createSampleBlock } from './sample-block.js';

/** An error counts only above this share of the signal's power, since no strong echo is a perfect tone. */
const SEARCH_FLOOR = 1e-4;
/** Clipped values are first filled in from the echoes above this share of it. */
const FIRST_FLOOR = 0.01;
/** A spectrum whose mean is under this many times its geometric mean is mostly noise, whose clipping makes no ghosts. */
const FLAT_RATIO = 1.5;
/** Single precision allows no deeper a spectrum than this. */
const FILL_FLOOR = 1e-7;
/** Filling cleans the spectrum, which improves the next filling. It ends once the bins' mean logarithm falls by less. */
const SETTLED = 0.01;
const MOST_FILLS = 8;
/** Between searches, so few will do. */
const COARSE_FILLS = 2;
/** A strong burst hides its own edges, and weaker bursts, until it is filled in. */
const MOST_SEARCHES = 6;
/** Too few samples have no typical error, and a segment that is mostly bad leaves nothing to fill it from. */
const LEAST_SAMPLES = 32;
const MOST_BAD_SHARE = 0.6;
/** Past this share of the values, clipping hides how large the usual error is. */
const MANY_CLIPPED = 0.1;
/** A burst's error is at least so many times the median, and a glitch's mean error so many. */
const BURST_RATIO = 4;
const GLITCH_RATIO = 1.6;
/** An error that is the same in every pulse may be the scene's own, so only this share of it counts. */
const STEADY_SHARE = 1 / 16;
/**
 * Doppler leaves a step where a cyclic code's ends meet. A step of a radian gives errors of up to so many times the signal's
 * power all along the code, and so many more within about so many samples of its ends.
 */
const SEAM_SPREAD = 2;
const SEAM_ERROR = 30;
const SEAM_SAMPLES = 3;
/** Each place's mean error is of about this many segments, and is trusted from so many on. */
const GLITCH_MEMORY = 128;
const LEAST_GLITCH_SEGMENTS = 6;

export interface Findings {
  /** The pulse as repaired, or the one that was given if nothing was found. */
  samples: Float32Array;
  /** Counts of samples, each at one receiver. A glitch is at the same place in every segment, and a burst is not. */
  clipped: number;
  bursts: number;
  glitches: number;
}

export function createExaminer(radar: Radar): (pulse: Float32Array) => Findings {
  const waveform = waveformOf(radar);
  const { segments, samplesPerSegment: samples } = waveform;
  const receivers = radar.rxPositions.length;
  const rowValues = 2 * receivers;
  const valueStep = isReal(radar) ? 2 : 1;
  const looks = receivers / valueStep;
  const filter = waveform.createFilter();
  const block = createSampleBlock(filter, receivers);
  const seamRadians = (2 * Math.PI * radar.pulseRateHz * samples) / waveform.sampleRateHz;
  const seamShare = filter.side === 0 ? 0 : Math.min(1, seamRadians ** 2);
  const seams = block.taper.map(
    (_, row) =>
      seamShare * (SEAM_SPREAD + SEAM_ERROR / (1 + Math.min(row, samples - 1 - row) / SEAM_SAMPLES) ** 2),
  );
  const search = createOutlierSearch(block.taper);
  const repaired = new Float32Array(segments * samples * rowValues);
  const [errors, evidence, meanErrors] = [0, 1, 2].map(() => new Float64Array(samples));
  const [found, isGlitch] = [0, 1].map(() => new Uint8Array(samples));
  const isBad = new Uint8Array(segments * samples);
  const badCounts = new Int32Array(segments);
  let [upper, lower, segmentsSeen] = [Infinity, Infinity, 0];
  let clippedValues: number[] = [];

  function markClipped(pulse: Float32Array): void {
    for (let at = 0; at < pulse.length; at += valueStep) {
      if (pulse[at] < SAME_LEVEL * upper && -pulse[at] < SAME_LEVEL * lower) continue;
      clippedValues.push(at);
      block.mark(at);
    }
  }

  function countClipped(pulse: Float32Array): number {
    const [high, low] = [SAME_LEVEL * upper, -SAME_LEVEL * lower];
    let count = 0;
    for (let at = 0; at < pulse.length; at += 2)
      if (pulse[at] >= high || pulse[at] <= low || pulse[at + 1] >= high || pulse[at + 1] <= low) count++;
    return count;
  }

  /** Marks whole samples, at every receiver. Returns whether any was new. */
  function markRows(segment: number, rows: Uint8Array): boolean {
    const first = segment * samples;
    let added = 0;
    for (let row = 0; row < samples; row++) added += rows[row] & ~isBad[first + row];
    if (added === 0 || badCounts[segment] + added > MOST_BAD_SHARE * samples) return false;
    badCounts[segment] += added;
    for (let row = first; row < first + samples; row++) {
      if (!rows[row - first]) continue;
      isBad[row] = 1;
      for (let at = row * rowValues; at < (row + 1) * rowValues; at += valueStep) block.mark(at);
    }
    return true;
  }

  /** A glitch too weak to see in one segment still adds up over a window, and so does its mean error. */
  function learnGlitches(median: number): void {
    const share = 1 / Math.min(++segmentsSeen, GLITCH_MEMORY);
    for (let row = 0; row < samples; row++)
      meanErrors[row] += share * (Math.min(evidence[row] / median, BURST_RATIO) - meanErrors[row]);
  }

  function markOutliers(isFirst: boolean): boolean {
    if (samples < LEAST_SAMPLES || !Number.isFinite(block.weigh(SEARCH_FLOOR, true))) return false;
    const least = clippedValues.length * valueStep > MANY_CLIPPED * repaired.length ? 1 : block.floorError();
    const signalError = block.floorError() / SEARCH_FLOOR;
    let isAny = false;
    for (let segment = 0; segment < segments; segment++) {
      block.errorsOf(segment, errors);
      block.changesOf(segment, evidence, isFirst);
      for (let row = 0; row < samples; row++) {
        const counted = Math.min(errors[row], evidence[row] + STEADY_SHARE * errors[row]);
        evidence[row] = Math.max(0, counted - seams[row] * signalError);
      }
      found.set(isBad.subarray(segment * samples, (segment + 1) * samples));
      const median = search(errors, evidence, found, looks, least, BURST_RATIO);
      if (isFirst) learnGlitches(median);
      if (markRows(segment, found)) isAny = true;
    }
    if (!isFirst || segmentsSeen < LEAST_GLITCH_SEGMENTS) return isAny;
    search(
      meanErrors,
      meanErrors,
      isGlitch.fill(0),
      looks * Math.min(segmentsSeen, GLITCH_MEMORY),
      1,
      GLITCH_RATIO,
    );
    for (let segment = 0; segment < segments; segment++) if (markRows(segment, isGlitch)) isAny = true;
    return isAny;
  }

  function fill(pulse: Float32Array, isCoarse: boolean): void {
    for (let round = 0, last = Infinity; round < (isCoarse ? COARSE_FILLS : MOST_FILLS); round++) {
      const level = block.weigh(FILL_FLOOR, isCoarse);
      if (!(level < last - SETTLED)) break;
      last = level;
      block.fill();
    }
    // A clipped value lay beyond the limit, unless a burst took it there.
    const sigma = Math.sqrt((block.noisePower() * valueStep) / 2);
    for (const at of clippedValues) {
      if (isBad[Math.floor(at / rowValues)]) continue;
      const sign = Math.sign(pulse[at]);
      block.setValue(at, sign * meanBeyond(sign * pulse[at], sign * block.valueAt(at), sigma));
    }
  }

  function collect(pulse: Float32Array): Findings {
    const findings = { samples: repaired, clipped: 0, bursts: 0, glitches: 0 };
    repaired.set(pulse);
    clippedValues.forEach((at, place) => {
      repaired[at] = block.valueAt(at);
      if (place === 0 || at >> 1 !== clippedValues[place - 1] >> 1) findings.clipped++;
    });
    for (let row = 0; row < isBad.length; row++) {
      if (!isBad[row]) continue;
      findings[isGlitch[row % samples] ? 'glitches' : 'bursts'] += receivers;
      for (let at = row * rowValues; at < (row + 1) * rowValues; at += valueStep)
        repaired[at] = block.valueAt(at);
    }
    return findings;
  }

  return (pulse) => {
    const clean = { samples: pulse, clipped: 0, bursts: 0, glitches: 0 };
    block.take(pulse);
    const [highest, lowest] = [block.largestBelow(1, Infinity), block.largestBelow(-1, Infinity)];
    upper = limitOf(block, 1, highest, upper);
    lower = limitOf(block, -1, lowest, lower);
    block.begin(Math.max(highest, lowest));
    isBad.fill(0);
    badCounts.fill(0);
    clippedValues = [];
    if (highest >= SAME_LEVEL * upper || lowest >= SAME_LEVEL * lower) {
      // A pulse that is not finite stays so, for the window to leave out.
      if (!pulse.every(Number.isFinite)) return clean;
      const level = block.weigh(FILL_FLOOR, false);
      if (block.floorPower() / FILL_FLOOR < FLAT_RATIO * Math.exp(level))
        return { ...clean, clipped: countClipped(pulse) };
      markClipped(pulse);
      // The strongest echoes go first, so that the clipping's harmonics are not taken for echoes.
      block.weigh(FIRST_FLOOR, true);
      block.fill();
      fill(pulse, false);
    }
    let searches = 0;
    for (; searches < MOST_SEARCHES && markOutliers(searches === 0); searches++) fill(pulse, true);
    if (searches > 0) fill(pulse, false);
    return searches > 0 || clippedValues.length > 0 ? collect(pulse) : clean;
  };
}
