// The paper's experiment, and harder ones like it.
import { type ComplexMatrix, createMatrix } from '../numerics/matrix.js';
import type { Random } from '../numerics/random.js';
import { apertureOf } from '../array/aperture.js';
import { steering } from '../array/atoms.js';
import { planeSteering } from '../array/plane.js';
import type { Cosines } from '../array/view.js';
import type { Solution } from '../pursuit/solution.js';
import { virtualPositions } from '../array/geometry.js';

/** The paper's Z, in wavelengths. */
const PAPER_APERTURE = 250;

/** The paper's grid for an aperture in wavelengths: points 2 / Z apart. */
export const paperGrid = (aperture: number): number => Math.max(2, Math.round(aperture) + 1);

/** The same across and up. Each count is odd, so that boresight and both axes are on the grid. */
export const paperPlaneGrid = (width: number, height: number): [number, number] => [
  paperGrid(width) | 1,
  paperGrid(height) | 1,
];

/** The paper's grid for the span of these channels. */
export function paperGridOf(positions: number[], heights: number[] = [0]): number | [number, number] {
  const [width, height] = [positions, heights].map((values) => Math.max(...values) - Math.min(...values));
  if (height === 0) return paperGrid(width);
  return heights.length === positions.length && apertureOf(positions, heights).isCollinear
    ? paperGrid(Math.hypot(width, height))
    : paperPlaneGrid(width, height);
}

export interface Scene {
  targets: number;
  snapshots: number;
  /** Of the weakest target, on unit-norm atoms. Infinity for no noise. */
  snrDb: number;
  /** Targets lie on this many even points. Without it they lie anywhere, at least `separation` apart in sine. */
  grid?: number;
  separation?: number;
  /** Every target's gain follows the same course over the snapshots. */
  coherent?: boolean;
  /** Targets are up to this much stronger than `snrDb`. */
  spreadDb?: number;
}

export interface Trial {
  snapshots: ComplexMatrix;
  noisePower: number;
  /** Rising, on a line. */
  sines: number[];
  /** Empty off the grid. */
  gridIndexes: number[];
}

/** The virtual positions of an array with each side drawn uniformly over half of the aperture. */
export function drawPositions(
  random: Random,
  transmitters: number,
  receivers: number,
  aperture = PAPER_APERTURE,
): number[] {
  const side = (count: number): number[] =>
    Array.from({ length: count }, () => random.uniform(-aperture / 4, aperture / 4));
  return virtualPositions({ txPositions: side(transmitters), rxPositions: side(receivers) });
}

function drawPlaces(random: Random, { targets, grid, separation = 0.008 }: Scene): number[] {
  const places: number[] = [];
  while (places.length < targets) {
    const place = grid ? random.integer(grid) : random.uniform(-1, 1);
    if (places.every((other) => Math.abs(other - place) >= separation)) places.push(place);
  }
  return places.sort((one, other) => one - other);
}

export function drawTrial(random: Random, positions: number[], scene: Scene): Trial {
  const { grid } = scene;
  const places = drawPlaces(random, scene);
  const sines = grid ? places.map((index) => (2 * index) / (grid - 1) - 1) : places;
  return { ...drawEchoes(random, steering(positions, sines), scene), sines, gridIndexes: grid ? places : [] };
}

/** The same on a plane, with targets at some of a grid's `directions`. */
export function drawPlaneTrial(
  random: Random,
  positions: number[],
  heights: number[],
  directions: Cosines[],
  scene: Scene,
): Trial {
  const gridIndexes = drawPlaces(random, { ...scene, grid: directions.length });
  const chosen = gridIndexes.map((index) => directions[index]);
  const echoes = drawEchoes(random, planeSteering(positions, heights, chosen), scene);
  return { ...echoes, sines: chosen.map(([sine]) => sine), gridIndexes };
}

/** One target for each atom. Gains have a steady size and a new random phase in each snapshot. */
export function drawEchoes(
  random: Random,
  atoms: ComplexMatrix,
  scene: Omit<Scene, 'grid'>,
): Omit<Trial, 'sines' | 'gridIndexes'> {
  const { coherent = false, spreadDb = 0 } = scene;
  const turn = (): number => random.uniform(0, 2 * Math.PI);
  const sources = Array.from({ length: atoms.columns }, () => ({
    size: 10 ** (random.uniform(0, spreadDb) / 20),
    phase: turn(),
  }));
  const gains = createMatrix(atoms.columns, scene.snapshots);
  for (let snapshot = 0, at = 0; snapshot < scene.snapshots; snapshot++) {
    const shared = turn();
    for (const { size, phase } of sources) {
      const angle = coherent ? phase + shared : turn();
      gains.re[at] = size * Math.cos(angle);
      gains.im[at++] = size * Math.sin(angle);
    }
  }
  const noisePower = 10 ** (-scene.snrDb / 10);
  return { snapshots: observe(random, atoms, gains, noisePower), noisePower };
}

export const isRecovered = ({ detections }: Solution, { gridIndexes }: Trial): boolean =>
  detections.every(({ gridIndex }, at) => gridIndex === gridIndexes[at]);

/** atoms · gains + noise. */
export function observe(
  random: Random,
  atoms: ComplexMatrix,
  gains: ComplexMatrix,
  noisePower: number,
): ComplexMatrix {
  const snapshots = createMatrix(atoms.rows, gains.columns);
  const sigma = Math.sqrt(noisePower / 2);
  for (let column = 0, at = 0; column < gains.columns; column++) {
    for (let row = 0; row < atoms.rows; row++, at++) {
      let [re, im] = [sigma * random.normal(), sigma * random.normal()];
      for (let target = 0; target < gains.rows; target++) {
        const [atom, gain] = [target * atoms.rows + row, column * gains.rows + target];
        re += atoms.re[atom] * gains.re[gain] - atoms.im[atom] * gains.im[gain];
        im += atoms.re[atom] * gains.im[gain] + atoms.im[atom] * gains.re[gain];
      }
      snapshots.re[at] = re;
      snapshots.im[at] = im;
    }
  }
  return snapshots;
}
