// Each channel's error, from one reflector at rest in a known place.
import { DEGREES_PER_RADIAN } from '../../array/angles.js';
import { channelCount, pathLengths } from '../../array/geometry.js';
import type { CellWindow } from '../../flow.js';
import { InputError } from '../../input-error.js';
import { principalComponents } from '../../numerics/components.js';
import { hannResponse } from '../../numerics/hann.js';
import { type ComplexMatrix, createMatrix } from '../../numerics/matrix.js';
import { Workspace } from '../../numerics/workspace.js';
import { waveformOf } from '../../waveforms/index.js';
import { type Radar, wavelengthM } from '../../waveforms/radar.js';
import { noiseFloorOf } from '../gate/cfar.js';

/** The reflector is sought this many resolution cells either side of where it is said to be. */
const REACH_CELLS = 2;
/** Each channel is read in the bin of its own delay, and in the bin on each side. */
const TAPS = 3;
/** The range is fitted to this share of a bin. */
const RANGE_STEPS = 256;
/** A channel this far below the typical one is dead. */
const DEAD_DB = -15;
const WORST_ERROR_DEG = 10;

export interface Calibrated {
  calibration: { gainDb: number[]; phaseDeg: number[]; deadChannels: number[] };
  /** Where the reflector was found. */
  rangeM: number;
  /** What noise leaves of each phase, as a root mean square. */
  errorDeg: number;
}

/** What a reflector at about one bin's range has given so far. */
interface Candidate {
  rangeBin: number;
  /** The bin of each row of `sum`, whose rows are channel by channel, and within that tap by tap. */
  rowBins: number[];
  sum: ComplexMatrix;
  /** Of the middle taps, summed over windows. */
  power: number;
}

/** `direction` has the x and z parts of the unit vector toward the reflector. */
export function createCalibrator(
  radar: Radar,
  rangeM: number,
  direction: { x: number; z: number },
): { add: (window: CellWindow) => void; finish: () => Calibrated } {
  const { rangeAxis, samplesPerSegment } = waveformOf(radar);
  const { bins, binM } = rangeAxis;
  const { oversampling } = waveformOf(radar);
  const channels = channelCount(radar);
  const wavelengthsPerBin = binM / wavelengthM(radar);
  const pathsAt = (rangeBin: number): number[] => pathLengths(radar, rangeBin * wavelengthsPerBin, direction);
  const delaysAt = (rangeBin: number): number[] =>
    pathsAt(rangeBin).map((path) =>
      radar.propagation === 'exact' ? path / (2 * wavelengthsPerBin) : rangeBin,
    );
  const isBin = (bin: number): boolean => bin >= 0 && bin < bins;
  const furthest = Math.max(...delaysAt(rangeM / binM));
  if (furthest > bins - 1) {
    const limitM = rangeM - (furthest - bins + 1) * binM;
    throw new InputError(
      `the reflector is at ${rangeM} m, but this radar sees to ${limitM.toPrecision(4)} m`,
    );
  }

  // One more on each side shows whether the strongest within reach is a peak, or the skirt of something else.
  const reach = REACH_CELLS * oversampling + 0.5;
  const candidates = Array.from({ length: bins }, (_, rangeBin) => rangeBin)
    .filter((rangeBin) => Math.abs(rangeBin - rangeM / binM) <= reach + 1)
    .map((rangeBin): Candidate => ({
      rangeBin,
      rowBins: delaysAt(rangeBin).flatMap((delay) => [-1, 0, 1].map((tap) => Math.round(delay) + tap)),
      sum: createMatrix(TAPS * channels, 1),
      power: 0,
    }));
  const binsInUse = [...new Set(candidates.flatMap(({ rowBins }) => rowBins))].filter(isBin);
  const workspace = new Workspace();
  let [windows, noisePower, snapshots] = [0, 0, 0];

  function add(window: CellWindow): void {
    windows++;
    noisePower += noiseFloorOf(window);
    ({ snapshots } = window);
    const { dopplerBins } = window;
    const cells = new Map(
      binsInUse.map((bin) => [bin, window.snapshotsOf(bin * dopplerBins + (dopplerBins >> 1))]),
    );
    const taps = createMatrix(TAPS * channels, snapshots);
    for (const candidate of candidates) {
      candidate.rowBins.forEach((bin, row) => {
        const cell = cells.get(bin);
        for (let snapshot = 0; snapshot < snapshots; snapshot++) {
          const [from, to] = [snapshot * channels + Math.floor(row / TAPS), snapshot * taps.rows + row];
          taps.re[to] = cell?.re[from] ?? 0;
          taps.im[to] = cell?.im[from] ?? 0;
          if (row % TAPS === 1)
            candidate.power += (taps.re[to] ** 2 + taps.im[to] ** 2) / (channels * snapshots);
        }
      });
      addInPhase(candidate.sum, principalComponents(taps, () => 1, workspace).columns);
    }
  }

  /** The amplitude that a reflector at `rangeBin` has in each row. Both waveforms have a Hann taper in range. */
  function responseAt(rangeBin: number, { rowBins }: Candidate): number[] {
    const delays = delaysAt(rangeBin);
    return rowBins.map((bin, row) =>
      isBin(bin) ? hannResponse((bin - delays[Math.floor(row / TAPS)]) / oversampling, samplesPerSegment) : 0,
    );
  }

  /** The range that explains most energy, with every channel's gain left free. The wavefront's curve depends on it. */
  function fitRangeBin(candidate: Candidate): number {
    const { re, im } = candidate.sum;
    let [best, most] = [candidate.rangeBin, 0];
    for (let step = -RANGE_STEPS; step <= RANGE_STEPS; step++) {
      const rangeBin = Math.max(0, candidate.rangeBin + step / RANGE_STEPS);
      const response = responseAt(rangeBin, candidate);
      let energy = 0;
      for (let first = 0; first < response.length; first += TAPS) {
        let [sumRe, sumIm, norm] = [0, 0, 0];
        for (let row = first; row < first + TAPS; row++) {
          sumRe += response[row] * re[row];
          sumIm += response[row] * im[row];
          norm += response[row] ** 2;
        }
        energy += (sumRe ** 2 + sumIm ** 2) / (norm || 1);
      }
      if (energy > most) [best, most] = [rangeBin, energy];
    }
    return best;
  }

  function finish(): Calibrated {
    if (windows === 0)
      throw new InputError('the recording fills no window: record for longer, or lower window.snapshots');
    const best = candidates
      .filter(({ rangeBin }) => Math.abs(rangeBin - rangeM / binM) <= reach)
      .reduce((most, next) => (next.power > most.power ? next : most));
    const snr = Math.max(0, best.power / noisePower - 1);
    const errorDeg = DEGREES_PER_RADIAN / Math.sqrt(2 * snr * snapshots * windows);
    const isSkirt = candidates.some(
      ({ rangeBin, power }) => Math.abs(rangeBin - best.rangeBin) === 1 && power > best.power,
    );
    if (snr < 0.3 || errorDeg > WORST_ERROR_DEG || isSkirt) {
      throw new InputError(
        `nothing at rest stands out at ${rangeM} m: check the range, or use a stronger reflector`,
      );
    }
    const rangeBin = fitRangeBin(best);
    const response = responseAt(rangeBin, best);
    // Neighbouring bins share their noise, so a channel's strongest tap says all that its three do.
    const errors = pathsAt(rangeBin).map((path, channel) => {
      const own = response.slice(TAPS * channel, TAPS * (channel + 1));
      const row = TAPS * channel + own.indexOf(Math.max(...own));
      const [re, im] = [best.sum.re[row], best.sum.im[row]];
      return {
        gain: Math.hypot(re, im) / response[row] || 0,
        radians: Math.atan2(im, re) + 2 * Math.PI * path,
      };
    });
    return { calibration: calibrationOf(errors), rangeM: rangeBin * binM, errorDeg };
  }

  return { add, finish };
}

/** The common phase may wander from window to window, so each is turned to meet the sum so far. */
function addInPhase(sum: ComplexMatrix, { re, im }: ComplexMatrix): void {
  let [alongRe, alongIm] = [0, 0];
  for (let at = 0; at < sum.rows; at++) {
    alongRe += re[at] * sum.re[at] + im[at] * sum.im[at];
    alongIm += re[at] * sum.im[at] - im[at] * sum.re[at];
  }
  const radians = Math.atan2(alongIm, alongRe);
  for (let at = 0; at < sum.rows; at++) {
    sum.re[at] += Math.cos(radians) * re[at] - Math.sin(radians) * im[at];
    sum.im[at] += Math.cos(radians) * im[at] + Math.sin(radians) * re[at];
  }
}

/** Gains against the typical channel's, and phases against their mean. */
export function calibrationOf(errors: { gain: number; radians: number }[]): Calibrated['calibration'] {
  const sumOf = (part: (radians: number) => number): number =>
    errors.reduce((sum, { gain, radians }) => sum + gain * part(radians), 0);
  const common = Math.atan2(sumOf(Math.sin), sumOf(Math.cos));
  const levels = errors.map(({ gain }) => 20 * Math.log10(gain));
  const typical = levels.toSorted((one, other) => one - other)[levels.length >> 1];
  const isLive = (at: number): boolean => levels[at] - typical > DEAD_DB;
  const phaseOf = (at: number): number => {
    const radians = errors[at].radians - common;
    return Math.atan2(Math.sin(radians), Math.cos(radians)) * DEGREES_PER_RADIAN;
  };
  const each = (valueOf: (at: number) => number): number[] =>
    levels.map((_, at) => (isLive(at) ? +valueOf(at).toFixed(3) + 0 : 0));
  return {
    gainDb: each((at) => levels[at] - typical),
    phaseDeg: each(phaseOf),
    deadChannels: [...levels.keys()].filter((at) => !isLive(at)),
  };
}
