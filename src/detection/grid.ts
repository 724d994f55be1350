// The directions that each cell is searched in. They only guide the fit, so they are as few as will do.
import { type Antennas, antennasOf } from '../array/antennas.js';
import { InputError } from '../input-error.js';
import { type Radar, wavelengthM } from '../waveforms/radar.js';
import { waveformOf } from '../waveforms/index.js';
import { hasPairDelays } from '../waveforms/propagation.js';

/** The grid's step along a line and along a plane's axes, in radians of root mean square phase. */
const LINE_STEP = 0.7;
const PLANE_STEP = 0.8;
const MOST_DIRECTIONS = 131_072;
/** Within a sector, the pairs' own delays change by at most this many resolution cells, root mean square. */
const SECTOR_CELLS = 0.4;
/** The curvature that one table of atoms stands for is off by at most this many radians. */
const FOCUS_RADIANS = 0.12;

export interface Sector {
  /** Its first direction, and its middle. */
  start: number;
  x: number;
  z: number;
}

export interface SearchGrid {
  /** Sector after sector, in fours that lie side by side along x. */
  directions: { x: number; z: number }[];
  /** For each four directions, a number that they share with those that look alike to receivers of one height. */
  columns: number[];
  sectors: Sector[];
  /** In 1 / wavelengths. */
  curvatureStep: number;
}

export const binsPerWavelengthOf = (radar: Radar): number =>
  wavelengthM(radar) / (2 * waveformOf(radar).rangeAxis.binM);

/** How many range bins from a gated cell the main lobe of a target in it can reach. */
export function reachRangeBinsOf(radar: Radar): number {
  const delayBins = hasPairDelays(radar) ? 2 * antennasOf(radar).radius * binsPerWavelengthOf(radar) : 0;
  return Math.round(2 * waveformOf(radar).oversampling + 2 * delayBins);
}

export function searchGridOf(radar: Radar): SearchGrid {
  const antennas = antennasOf(radar);
  const spreads = [antennas.spreadX, antennas.spreadZ];
  const lengths = spreads.map((spread) => 4 * Math.PI * spread);
  const isPlane = spreads.every((spread) => spread > 0);
  const step = isPlane ? PLANE_STEP : LINE_STEP;
  const counts = lengths.map((length) => Math.ceil(length / step) || 1);
  const size = Math.round(counts[0] * counts[1] * (isPlane ? Math.PI / 4 : 1));
  if (size > MOST_DIRECTIONS) {
    throw new InputError(
      `this array needs ${size} directions in each cell's search, and the limit is ${MOST_DIRECTIONS}: ` +
        'check radar.positionUnit, or draw the array over a smaller aperture',
    );
  }

  const cellsPerWavelength = hasPairDelays(radar)
    ? binsPerWavelengthOf(radar) / waveformOf(radar).oversampling
    : 0;
  // An odd number, so that one faces forward.
  const cuts = spreads.map((spread) => Math.ceil((spread * cellsPerWavelength) / SECTOR_CELLS) | 1);
  const middleOf = (index: number, count: number): number => (2 * index + 1) / count - 1;
  const [groupsInRow, rows] = [Math.ceil(counts[0] / 4), counts[1]];
  const isLevel = antennas.rx.every(({ z }) => z === antennas.rx[0].z);
  const inSectors = Array.from({ length: cuts[0] * cuts[1] }, (): { column: number; z: number }[] => []);
  const xsOf = (column: number): number[] =>
    [0, 1, 2, 3].map((lane) => middleOf(4 * column + lane, 4 * groupsInRow));
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < groupsInRow; column++) {
      const [x, z] = [middleOf(column, groupsInRow), middleOf(row, rows)];
      // The nearest atom of a direction at the rim may lie outside it.
      if (Math.hypot(Math.abs(x) - 1 / groupsInRow, Math.abs(z) - 1 / rows) > 1 && isPlane) continue;
      const sector = Math.floor(((z + 1) * cuts[1]) / 2) * cuts[0] + Math.floor(((x + 1) * cuts[0]) / 2);
      inSectors[sector].push({ column, z });
    }
  }
  let start = 0;
  const sectors = inSectors.flatMap(({ length }, at): Sector[] => {
    const middle = { x: middleOf(at % cuts[0], cuts[0]), z: middleOf(Math.floor(at / cuts[0]), cuts[1]) };
    start += 4 * length;
    return length === 0 ? [] : [{ start: start - 4 * length, ...middle }];
  });
  const groups = inSectors.flat();
  return {
    directions: groups.flatMap(({ column, z }) =>
      xsOf(column).map((x) => ({ x: spreads[0] > 0 ? x : 0, z })),
    ),
    columns: groups.map(({ column }, at) => (isLevel ? column : at)),
    sectors,
    curvatureStep: curvatureStepOf(antennas),
  };
}

/** A curvature κ turns an antenna at p by πκ|p|² radians. */
function curvatureStepOf({ tx, rx }: Antennas): number {
  const varianceOf = (side: Antennas['tx']): number => {
    const squares = side.map(({ x, z }) => x * x + z * z);
    const mean = squares.reduce((sum, square) => sum + square / side.length, 0);
    return squares.reduce((sum, square) => sum + (square - mean) ** 2 / side.length, 0);
  };
  return Math.min(1, (2 * FOCUS_RADIANS) / (Math.PI * Math.sqrt(varianceOf(tx) + varianceOf(rx))));
}
