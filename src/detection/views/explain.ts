// A window as the dashboard shows it.
import { antennasOf } from '../../array/antennas.js';
import type { Cosines } from '../../array/view.js';
import type { GatedWindow } from '../../flow.js';
import { type ComplexMatrix, scaled } from '../../numerics/matrix.js';
import { modulo } from '../../numerics/phase.js';
import { rangeAxis } from '../../waveforms/range-axis.js';
import type { Detector } from '../detector.js';
import { type CellIndex, cellOf, indexOf } from '../doppler/cells.js';
import { noiseFloorOf } from '../gate/cfar.js';
import { type CellSpectrum, cellSpectrum, cosinesOf, decibels } from './cell-spectrum.js';
import type { TreeNode } from './search-trace.js';

const [MAX_MAP_RANGES, MAX_MAP_DOPPLERS] = [256, 64];
/** The tapers spread an echo over this many bins on each side. */
const NEIGHBOUR_BINS = 2;
/** A track further than this many range bins from every detection has none in this window. */
const REACH_BINS = 1.5;

/** Whole decibels over the noise. A large map is thinned to the strongest of each block of cells. */
export function mapOf(window: GatedWindow): { rangeStep: number; dopplerStep: number; powerDb: number[][] } {
  const { rangeBins, dopplerBins, power } = window;
  const [rangeStep, dopplerStep] = [
    Math.ceil(rangeBins / MAX_MAP_RANGES),
    Math.ceil(dopplerBins / MAX_MAP_DOPPLERS),
  ];
  const blocks = Array.from({ length: Math.ceil(rangeBins / rangeStep) }, () =>
    new Array<number>(Math.ceil(dopplerBins / dopplerStep)).fill(0),
  );
  power.forEach((value, cell) => {
    const row = blocks[Math.floor(cell / dopplerBins / rangeStep)];
    const column = Math.floor((cell % dopplerBins) / dopplerStep);
    row[column] = Math.max(row[column], value);
  });
  const noisePower = noiseFloorOf(window);
  return {
    rangeStep,
    dopplerStep,
    powerDb: blocks.map((row) => row.map((value) => decibels(value / noisePower, 1) | 0)),
  };
}

export interface Explanation extends CellIndex, CellSpectrum {
  method: string;
  outcome: 'searched' | 'below-gate' | 'leakage' | 'cut';
  answers: { sine: number; azimuthDeg: number; elevationDeg?: number; snrDb: number }[];
  tree: TreeNode[];
}

/** The cell in which the target at this place was found, if it was. */
export function cellOfTarget(
  detector: Detector,
  window: GatedWindow,
  rangeM: number,
  [x, z]: Cosines,
): CellIndex | undefined {
  const { binM } = rangeAxis(detector.radar);
  const { spreadX, spreadZ } = antennasOf(detector.radar);
  let [best, least]: [CellIndex | undefined, number] = [undefined, REACH_BINS];
  for (const { cell, detection } of detector.trace(window).finds) {
    const [foundX, foundZ] = cosinesOf(detection);
    const gap = Math.hypot(
      (detection.rangeM - rangeM) / binM,
      2 * (foundX - x) * spreadX,
      2 * (foundZ - z) * spreadZ,
    );
    if (gap < least) [best, least] = [indexOf(window, cell), gap];
  }
  return best;
}

/** A copy of a cell, with each channel's gain divided out. */
function withoutGains(cell: ComplexMatrix, gains?: number[]): ComplexMatrix {
  const snapshots = scaled(cell);
  const { rows, re, im } = snapshots;
  for (let at = 0; gains && at < re.length; at++) {
    const [gainRe, gainIm] = [gains[2 * (at % rows)], gains[2 * (at % rows) + 1]];
    const power = gainRe ** 2 + gainIm ** 2 || 1;
    [re[at], im[at]] = [
      (re[at] * gainRe + im[at] * gainIm) / power,
      (im[at] * gainRe - re[at] * gainIm) / power,
    ];
  }
  return snapshots;
}

/** One cell as a beamformer sees it, and what the search made of it. */
export function explainCell(detector: Detector, window: GatedWindow, index: CellIndex): Explanation {
  const cell = cellOf(window, index);
  const { finds, cut, searched, tree } = detector.trace(window, cell);
  const gated = window.gated.find((each) => each.cell === cell);
  const isNear = (bins: number, period: number): boolean =>
    modulo(bins + NEIGHBOUR_BINS, period) <= 2 * NEIGHBOUR_BINS;
  const neighbours = finds.filter((find) => {
    const { rangeBin, dopplerBin } = indexOf(window, find.cell);
    return (
      find.cell !== cell &&
      isNear(rangeBin - index.rangeBin, window.rangeBins) &&
      isNear(dopplerBin - index.dopplerBin, window.dopplerBins)
    );
  });
  const answers = finds.filter((find) => find.cell === cell).map(({ detection }) => detection);
  return {
    ...index,
    outcome: searched ? 'searched' : !gated ? 'below-gate' : cut.has(cell) ? 'cut' : 'leakage',
    method: detector.method,
    ...cellSpectrum(detector.radar, {
      snapshots: searched ?? withoutGains(window.snapshotsOf(cell), window.channelGains),
      noisePower: gated?.noisePower ?? noiseFloorOf(window),
      rangeM: index.rangeBin * rangeAxis(detector.radar).binM,
      answers,
      neighbours: neighbours.map(({ detection }) => detection),
    }),
    answers: answers.map(({ sine, azimuthDeg, elevationDeg, snrDb }) => ({
      sine,
      azimuthDeg,
      ...(elevationDeg !== undefined && { elevationDeg }),
      snrDb: Math.round(10 * snrDb) / 10,
    })),
    tree,
  };
}
