import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

export interface Random {
  /** In [low, high). */
  uniform(low?: number, high?: number): number;
  /** In 0 to count - 1. */
  integer(count: number): number;
  /** Mean 0, variance 1. */
  normal(): number;
}

/** A repeatable generator. Each `stream` of one seed is independent of the others. */
export function createRandom(seed: number, stream = 0): Random {
  const generator = xoroshiro128plus(scramble(scramble(seed) + stream));
  // Near seeds start alike until a jump.
  generator.jump();
  const unit = (): number => uniformFloat64(generator);
  return {
    uniform: (low = 0, high = 1) => low + (high - low) * unit(),
    integer: (count) => Math.floor(count * unit()),
    normal: () => Math.sqrt(-2 * Math.log(1 - unit())) * Math.cos(2 * Math.PI * unit()),
  };
}

/** The generator is linear in its seed; multiplying breaks that. */
function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
  return Math.imul(mixed ^ (mixed >>> 16), 0x45d9f3b) | 0;
}
