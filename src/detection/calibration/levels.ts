// What raw samples say of each receiver's health.

/** Noise and echoes seldom repeat their largest value. A converter at its limit does, this often or more. */
const CLIPPED_SHARE = 2e-4;
const LEAST_REPEATS = 4;
/** Of the typical receiver's power. */
const DEAD_SHARE = 1e-3;

export interface Level {
  /** Of I and Q, or of real samples, about their means. */
  rms: number;
  peak: number;
  /** The share of values at the peak, if that is too many to be chance. */
  clippedShare: number;
  isDead: boolean;
}

export function createLevelMeter(
  receivers: number,
  isReal = false,
): {
  add: (samples: Float32Array) => void;
  read: () => Level[];
  notFinite: () => number;
} {
  const meters = Array.from({ length: receivers }, () => ({
    sums: [0, 0],
    squares: 0,
    count: 0,
    peak: 0,
    repeats: 0,
  }));
  let notFinite = 0;
  return {
    add(samples) {
      for (let at = 0; at < samples.length; at += isReal ? 2 : 1) {
        const [meter, value] = [meters[(at >> 1) % receivers], samples[at]];
        if (!Number.isFinite(value)) {
          notFinite++;
          continue;
        }
        meter.sums[at & 1] += value;
        meter.squares += value * value;
        meter.count++;
        // A signed converter's two limits are one count apart.
        const size = Math.abs(value);
        const slack = meter.peak > 100 && Number.isInteger(size) ? 1 : 0;
        if (size >= meter.peak - slack) meter.repeats = size > meter.peak + slack ? 1 : meter.repeats + 1;
        meter.peak = Math.max(meter.peak, size);
      }
    },
    read() {
      const powers = meters.map(({ sums: [re, im], squares, count }) =>
        Math.max(0, (squares - ((isReal ? 1 : 2) * (re * re + im * im)) / count) / count || 0),
      );
      const typical = powers.toSorted((one, other) => one - other)[receivers >> 1];
      return meters.map(({ peak, repeats, count }, at) => {
        const isDead = powers[at] <= DEAD_SHARE * typical;
        const isClipped = !isDead && repeats >= Math.max(LEAST_REPEATS, CLIPPED_SHARE * count);
        return { rms: Math.sqrt(powers[at]), peak, clippedShare: isClipped ? repeats / count : 0, isDead };
      });
    },
    notFinite: () => notFinite,
  };
}
