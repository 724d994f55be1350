/** 32 well-mixed bits that depend on all three whole numbers. Randomness that needs no state to be kept. */
export function hashOf(seed: number, stream: number, counter: number): number {
  const key = mix(mix(seed | 0) + Math.imul(stream, 0x9e3779b9));
  return mix(mix(key ^ counter) + key + ((counter / 2 ** 32) | 0));
}

/** The same, as a number strictly between 0 and 1. */
export const unitOf = (seed: number, stream: number, counter: number): number =>
  ((hashOf(seed, stream, counter) >>> 0) + 0.5) / 2 ** 32;

/** MurmurHash3's finaliser. */
function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Each use of a seed has its own stream, so changing one part of a scenario leaves the others alone. */
export const STREAMS = {
  array: 1,
  flights: 2,
  lifetimes: 3,
  fluctuation: 4,
  elements: 5,
  clutter: 6,
  routes: 7,
  bodies: 8,
  lanes: 9,
  furniture: 10,
  phaseNoise: 11,
  offsets: 12,
  drift: 13,
  leakage: 14,
  interference: 15,
  /** And the fifteen after it. */
  noise: 16,
  surfaces: 32,
};
