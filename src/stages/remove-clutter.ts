import { defer, EMPTY, mergeMap, type MonoTypeOperatorFunction, of } from 'rxjs';
import { hannWeights } from '../numerics/hann.js';
import type { RangeProfile } from '../radar/flow.js';

/**
 * Takes a background off every profile. It remembers about one window of `length` pulses: with more, a target that
 * crosses the beam would leave a trail of ghosts. The first window is held until its tapered mean has started it.
 */
export function removeClutter(length: number): MonoTypeOperatorFunction<RangeProfile> {
  const [weights, rate] = [hannWeights(length), 1 / Math.max(16, length)];
  return (profiles) =>
    defer(() => {
      let held: RangeProfile[] | undefined = [];
      let backgrounds: Record<'re' | 'im', Float64Array>;
      const subtract = (profile: RangeProfile): RangeProfile => {
        for (const part of ['re', 'im'] as const) {
          const [values, background] = [profile[part], backgrounds[part]];
          for (let at = 0; at < values.length; at++) background[at] += rate * (values[at] -= background[at]);
        }
        return profile;
      };
      let own: RangeProfile;
      return profiles.pipe(
        mergeMap((profile) => {
          const { index, dueSeconds, re, im } = profile;
          if (!held) {
            own.re.set(re);
            own.im.set(im);
            return of(subtract(Object.assign(own, { index, dueSeconds })));
          }
          if (held.push({ index, dueSeconds, re: re.slice(), im: im.slice() }) < length) return EMPTY;
          const first = held;
          const meanOf = (part: 're' | 'im'): Float64Array => {
            const mean = new Float64Array(re.length);
            first.forEach((each, pulse) =>
              each[part].forEach((value, at) => (mean[at] += weights[pulse] * value)),
            );
            return mean;
          };
          [backgrounds, own, held] = [{ re: meanOf('re'), im: meanOf('im') }, first[0], undefined];
          return first.map(subtract);
        }),
      );
    });
}
