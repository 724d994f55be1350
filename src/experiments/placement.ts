// Places antennas for low sidelobes, by simulated annealing.
import { fillRamp } from '../numerics/phase.js';
import type { Random } from '../numerics/random.js';

/** Offsets tried for each wavelength of aperture: a sidelobe's top then lies within 5% of one. */
const DENSITY = 6;
const MOVES_AN_ELEMENT = 1500;
/** Moves times offsets. */
const MAX_WORK = 6e7;
const [FIRST_HEAT, LAST_HEAT] = [0.5, 0.005];

export interface Layout {
  transmitters: number;
  receivers: number;
  /** Of the virtual array. Each side lies within half of it. */
  apertureWavelengths: number;
  /** The least distance between two elements of one side. */
  spacingWavelengths: number;
}

export interface Placement {
  txPositions: number[];
  rxPositions: number[];
}

/**
 * The virtual pattern is the product of the two sides' own, so a move changes one term of one sum. The cost is the
 * sum of the power's fourth powers beyond the main lobe: near the peak sidelobe, but it sees the others too.
 * A shorter array has lower sidelobes but less resolution, so each side stays as spread as a random one is on average.
 */
export function placeElements(layout: Layout, random: Random): Placement {
  const { apertureWavelengths: aperture, spacingWavelengths: spacing } = layout;
  const first = Math.min(1, 1.8 / aperture);
  // Offsets near 2 join only the two ends of the view, where a half-wavelength lattice has its grating lobe.
  const last = Math.max(1.5, 2 - 1 / aperture);
  const offsets = Math.ceil(DENSITY * aperture) + 32;
  const fillTerm = (into: Float64Array, position: number): void =>
    fillRamp(into, position * first, (position * (last - first)) / (offsets - 1));
  const [taken, put] = [0, 1].map(() => new Float64Array(2 * offsets));
  const sides = [layout.transmitters, layout.receivers].map((count) => {
    const slack = aperture / 2 - (count - 1) * spacing;
    const positions = Array.from({ length: count }, (_, at) =>
      at < 2 ? at * slack : random.uniform(0, slack),
    )
      .sort((one, other) => one - other)
      .map((position, at) => position + at * spacing);
    const sums = new Float64Array(2 * offsets);
    for (const position of positions) {
      fillTerm(put, position);
      put.forEach((value, at) => (sums[at] += value));
    }
    return { positions, sums };
  });
  const costOf = (own: Float64Array, other: Float64Array): number => {
    let cost = 0;
    for (let at = 0; at < own.length; at += 2) {
      const power =
        (own[at] * own[at] + own[at + 1] * own[at + 1]) *
        (other[at] * other[at] + other[at + 1] * other[at + 1]);
      cost += power * power * power * power;
    }
    return cost;
  };

  const elements = layout.transmitters + layout.receivers;
  const moves = Math.min(MOVES_AN_ELEMENT * elements, MAX_WORK / offsets);
  let cost = costOf(sides[0].sums, sides[1].sums);
  let best = { cost, positions: sides.map(({ positions }) => [...positions]) };
  for (let move = 0; move < moves; move++) {
    const element = random.integer(elements);
    const [side, other] = element < layout.transmitters ? sides : sides.toReversed();
    const at = element < layout.transmitters ? element : element - layout.transmitters;
    // The far sidelobes change within a tenth of a wavelength, and the near ones only over many.
    const position = side.positions[at] + random.normal() * 0.02 * (12 * aperture) ** random.uniform();
    const isCrowded = side.positions.some(
      (each, index) => index !== at && Math.abs(each - position) < spacing,
    );
    if (isCrowded || position < 0 || position > aperture / 2) continue;
    const leastVariance = Math.min(
      varianceOf(side.positions),
      (aperture ** 2 / 48) * (1 - 1 / side.positions.length),
    );
    if (varianceOf(side.positions.with(at, position)) < leastVariance) continue;
    fillTerm(taken, side.positions[at]);
    fillTerm(put, position);
    for (let index = 0; index < put.length; index++) put[index] += side.sums[index] - taken[index];
    const moved = costOf(put, other.sums);
    const heat = FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** (move / moves);
    if (Math.log(moved / cost) > -heat * Math.log(1 - random.uniform())) continue;
    side.sums.set(put);
    side.positions[at] = position;
    cost = moved;
    if (cost < best.cost) best = { cost, positions: sides.map(({ positions }) => [...positions]) };
  }
  const [txPositions, rxPositions] = best.positions.map((side) =>
    side.sort((one, other) => one - other).map((each) => +(each - side[0]).toFixed(6)),
  );
  return { txPositions, rxPositions };
}

function varianceOf(values: number[]): number {
  const mean = values.reduce((sum, value) => sum + value / values.length, 0);
  return values.reduce((sum, value) => sum + (value - mean) ** 2 / values.length, 0);
}
