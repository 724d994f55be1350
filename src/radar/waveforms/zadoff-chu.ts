import { chirp, createFft, multiplyEach } from '../../numerics/fft.js';
import { fillRamp, modulo } from '../../numerics/phase.js';
import type { Radar, ZadoffChuWaveform } from '../radar.js';
import { rangeAxis } from '../range-axis.js';
import { createCompressor } from './compress.js';
import type { MatchedFilter, WaveformModel } from './model.js';

/** Half of each neighbouring lag is a Hann taper over the band. */
const SIDE = 0.5;

/** The code is a chirp, so correlating with it is one transform between two chirps. */
export function modelZadoffChu(radar: Radar, { chips, chipRateHz }: ZadoffChuWaveform): WaveformModel {
  const { bins } = rangeAxis(radar);
  const before = chirp(chips).map((value, at) => (at & 1 ? -value : value));
  const after = before.map((value) => value / chips);
  const filter = { segments: 1, before, after, side: SIDE, conjugate: false };
  const binsPerHz = chips / chipRateHz;
  return {
    filter,
    oversampling: 1,
    binsPerHz,
    lagOf: (transmitter, rangeBin) => modulo(transmitter * bins + rangeBin, chips),
    twist(rangeBin, { delayBins, dopplerHz }, factors) {
      factors.fill(0);
      for (let lag = rangeBin - 1; lag <= rangeBin + 1; lag++) {
        const weight = lag === rangeBin ? 1 : SIDE;
        addCorrelation(factors, weight, lag, delayBins, dopplerHz * binsPerHz, bins, chips);
      }
    },
    respond: createResponder(filter, bins, binsPerHz),
  };
}

/**
 * Each transmitter's correlation at one lag, by stationary phase. The code sweeps the band once, and the pulse's
 * edge cuts the sweep at a frequency m that differs between transmitters; the Doppler phase, ε turns in a pulse,
 * jumps back there. With x = lag - delay, u = x - ε and E = exp(j2πε), the integral over the band is
 * [(1 - E) exp(j2πxm) + exp(j2πεm) (E exp(jπu) - exp(-jπu))] / (j2πu).
 */
function addCorrelation(
  factors: Float64Array,
  weight: number,
  lag: number,
  delay: number,
  turns: number,
  bins: number,
  chips: number,
): void {
  // The limit at u = 0 is finite; a nudge reaches it.
  const gap = Math.abs(lag - delay - turns) < 1e-6 ? 1e-6 : lag - delay - turns;
  const jumpRe = 1 - Math.cos(2 * Math.PI * turns);
  const jumpIm = -Math.sin(2 * Math.PI * turns);
  const endsRe = Math.cos(Math.PI * (2 * turns + gap)) - Math.cos(Math.PI * gap);
  const endsIm = Math.sin(Math.PI * (2 * turns + gap)) + Math.sin(Math.PI * gap);
  const scale = weight / (2 * Math.PI * gap);
  for (let at = 0; at < factors.length; at += 2) {
    const cut = 2 * Math.PI * (modulo((at * bins + lag + delay) / (2 * chips) + 0.5, 1) - 0.5);
    const cutRe = Math.cos((gap + turns) * cut);
    const cutIm = Math.sin((gap + turns) * cut);
    const driftRe = Math.cos(turns * cut);
    const driftIm = Math.sin(turns * cut);
    factors[at] += scale * (jumpRe * cutIm + jumpIm * cutRe + endsRe * driftIm + endsIm * driftRe);
    factors[at + 1] -= scale * (jumpRe * cutRe - jumpIm * cutIm + endsRe * driftRe - endsIm * driftIm);
  }
}

/** Builds the echo itself, delayed within the band, and runs it through the filter. */
function createResponder(filter: MatchedFilter, bins: number, binsPerHz: number): WaveformModel['respond'] {
  const chips = filter.after.length / 2;
  const fft = createFft(chips);
  const compress = createCompressor(filter);
  const [code, roots, spectrum, samples, ramp] = [0, 1, 2, 3, 4].map(() => new Float64Array(2 * chips));
  fft.forward(code, chirp(chips));
  fillRamp(roots, 0, -1 / chips);
  // The transmitters' delays comb the spectrum, and the comb repeats this often.
  const period = chips / (bins & -bins);

  return ({ delayBins, dopplerHz }, steering, lags) => {
    for (let frequency = 0; frequency < period; frequency++) {
      let re = 0;
      let im = 0;
      for (let at = 0; at < steering.length; at += 2) {
        const root = (frequency * bins * at) & (2 * chips - 1);
        re += steering[at] * roots[root] - steering[at + 1] * roots[root + 1];
        im += steering[at] * roots[root + 1] + steering[at + 1] * roots[root];
      }
      spectrum[2 * frequency] = re;
      spectrum[2 * frequency + 1] = im;
    }
    for (let filled = 2 * period; filled < 2 * chips; filled *= 2) spectrum.copyWithin(filled, 0, filled);
    multiplyEach(spectrum, code);
    // The upper half of a spectrum is its negative frequencies.
    fillRamp(ramp.subarray(0, chips), 0, -delayBins / chips);
    fillRamp(ramp.subarray(chips), delayBins / 2, -delayBins / chips);
    multiplyEach(spectrum, ramp);
    fft.inverse(samples, spectrum);
    fillRamp(ramp, 0, (dopplerHz * binsPerHz) / chips);
    multiplyEach(samples, ramp);
    compress(lags, samples);
  };
}
