import type { GatedWindow } from '../../flow.js';
import type { CellReader } from '../gate/cell-reader.js';

const CELLS_ASKED = 6;
/** An antenna with less than this share of the typical one's signal is dead. */
const DEAD_SHARE = 0.04;
/** The typical antenna's signal must be this many standard deviations of the estimate. */
const CERTAINTY = 8;

/**
 * The channels that give zeros, and those of an antenna that has no part in the strongest echoes. Left in, they
 * would spoil every fit and so make ghosts.
 */
export function findDeadChannels(window: GatedWindow, transmitters: number, reader: CellReader): number[] {
  const { channels, snapshots, rangeBins, dopplerBins, gated, channelNoise } = window;
  const receivers = channels / transmitters;
  // Offsets and leakage tell nothing of what an antenna hears.
  const atZero = gated.some(({ cell }) => cell === dopplerBins >> 1) ? window.power[dopplerBins >> 1] : 0;
  // Each cell counts alike, so that two targets that cancel at one antenna do not decide.
  const cells: number[] = [];
  const energies: number[] = [];
  let noiseShare = 0;
  let variance = 0;
  for (let next = 0; cells.length < CELLS_ASKED && next < gated.length; next++) {
    const { cell, noisePower } = gated[next];
    const row = Math.floor(cell / dopplerBins);
    const isAtRest = Math.abs((cell % dopplerBins) - (dopplerBins >> 1)) <= 1;
    const fromZero = Math.min(row, rangeBins - row);
    if (isAtRest && window.power[cell] <= mostLeaked(fromZero) * atZero) continue;
    cells.push(cell);
    energies.push(snapshots * window.power[cell]);
    const scale = 1 / (snapshots * window.power[cell]);
    noiseShare += snapshots * scale * noisePower;
    variance += snapshots * (scale * noisePower) ** 2;
  }
  if (cells.length === 0) return [];
  reader.open(window, energies[0]);
  const shares = reader.sumChannels(cells, energies).own;
  const noise = channelNoise ?? new Array<number>(channels).fill(1);
  const looks = { shares, noise, noiseShare, variance };
  const deadTransmitters = deadAntennas(looks, transmitters, receivers, 1);
  const deadReceivers = deadAntennas(looks, receivers, 1, receivers);
  if (deadTransmitters.length + deadReceivers.length === 0 && !shares.includes(0) && !noise.includes(0))
    return [];
  return [...shares.keys()].filter(
    (channel) =>
      shares[channel] === 0 ||
      noise[channel] === 0 ||
      deadTransmitters.includes(Math.floor(channel / receivers)) ||
      deadReceivers.includes(channel % receivers),
  );
}

/** Each channel's share of the cells that were asked, and what a channel of unit `noise` gives, with its variance. */
interface Looks {
  shares: Float32Array;
  noise: number[];
  noiseShare: number;
  variance: number;
}

/** Of one side's antennas, whose first channels lie `step` apart, and each one's own channels `stride` apart. */
function deadAntennas(
  { shares, noise, noiseShare, variance }: Looks,
  count: number,
  step: number,
  stride: number,
): number[] {
  const each = shares.length / count;
  const [signals, sigmas] = [new Float64Array(count), new Float64Array(count)];
  for (let antenna = 0; antenna < count; antenna++) {
    let [signal, noiseSquares] = [0, 0];
    for (let channel = antenna * step, left = each; left > 0; left--, channel += stride) {
      signal += shares[channel] - noise[channel] * noiseShare;
      noiseSquares += noise[channel] ** 2;
    }
    signals[antenna] = signal / each;
    sigmas[antenna] = Math.sqrt(variance * noiseSquares) / each;
  }
  const typical = signals.toSorted()[count >> 1];
  return [...signals.keys()].filter((antenna) => isDead(signals[antenna], sigmas[antenna], typical));
}

/** A bound on the power this many range bins from zero, over that at zero, however a chirp is padded. */
const mostLeaked = (bins: number): number => (bins < 4 ? 4 : (2.5 / bins) ** 6);

const isDead = (signal: number, sigma: number, typical: number): boolean =>
  typical > CERTAINTY * sigma && signal < DEAD_SHARE * typical + 3 * sigma;
