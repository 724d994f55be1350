// What the group tracker knows of people and of vehicles before it has seen any.

/** Standard deviations of an object's scatterers along one axis, in metres. */
export interface Spread {
  least: number;
  usual: number;
  most: number;
}

export interface ObjectKind {
  length: Spread;
  width: Spread;
  heightSigmaM: number;
  /** Where sizes are mixed, what is faster than this is first taken to be larger than usual, in proportion. */
  smallSpeedMps: number;
  /** Two tracks that move as one, within this many squared deviations of their extents, are one object. */
  sameSquared: number;
  /** How far the range rates of limbs or wheels lie from the body's. */
  rateSigmaMps: number;
  /** The usual change of velocity in one second. */
  accelerationMps2: number;
  usualSpeedMps: number;
  maxSpeedMps: number;
  /** A detection slower than this is at rest. */
  restMps: number;
  /** An echo fades for about this long, so misses that are closer together are not independent. */
  fadeSeconds: number;
}

const people: ObjectKind = {
  length: { least: 0.14, usual: 0.18, most: 0.2 },
  width: { least: 0.14, usual: 0.18, most: 0.27 },
  heightSigmaM: 0.45,
  smallSpeedMps: Infinity,
  sameSquared: 3.5,
  rateSigmaMps: 0.45,
  accelerationMps2: 0.9,
  usualSpeedMps: 1,
  maxSpeedMps: 4,
  restMps: 0.08,
  fadeSeconds: 0.4,
};

const vehicles: ObjectKind = {
  length: { least: 0.8, usual: 1.4, most: 5.5 },
  width: { least: 0.4, usual: 0.55, most: 0.8 },
  heightSigmaM: 0.8,
  smallSpeedMps: Infinity,
  // The two halves of a lorry lie 6 apart, and two cars in a queue 14.
  sameSquared: 9,
  rateSigmaMps: 0.6,
  accelerationMps2: 2,
  usualSpeedMps: 20,
  maxSpeedMps: 60,
  restMps: 0.2,
  fadeSeconds: 0.01,
};

const traffic: ObjectKind = {
  ...vehicles,
  length: { ...vehicles.length, least: people.length.least, usual: 0.35 },
  width: { ...vehicles.width, least: people.width.least, usual: 0.25 },
  smallSpeedMps: 1.5,
  usualSpeedMps: 4,
  fadeSeconds: 0.1,
};

export const OBJECT_KINDS = { people, vehicles, traffic };

/** Scatterers spread evenly over a length L have the deviation L / √12. */
export const LENGTH_PER_SIGMA = Math.sqrt(12);

export const within = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

/** The kind, with its lengths between these. Nothing is wider than it is long. */
export function withLengths(kind: ObjectKind, sizeM: readonly number[]): ObjectKind {
  const [least, most] = sizeM.map((lengthM) => lengthM / LENGTH_PER_SIGMA);
  const { length, width } = kind;
  return {
    ...kind,
    length: { least, usual: within(length.usual, least, most), most },
    width: {
      least: Math.min(width.least, least),
      usual: Math.min(width.usual, most),
      most: Math.min(width.most, most),
    },
  };
}

/** The deviations along and across an object that is first seen at this range rate. None is taken for more than a car. */
export function firstSpread({ length, width, smallSpeedMps }: ObjectKind, rateMps: number): number[] {
  const growth = Math.abs(rateMps) / smallSpeedMps;
  return [
    within(growth * length.usual, length.usual, Math.min(length.most, vehicles.length.usual)),
    within(growth * width.usual, width.usual, Math.min(width.most, vehicles.width.usual)),
  ];
}
