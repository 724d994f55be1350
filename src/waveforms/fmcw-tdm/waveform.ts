import { nextPowerOfTwo } from '../../numerics/fft.js';
import { hannWeights } from '../../numerics/hann.js';
import { fillRamp } from '../../numerics/phase.js';
import { type FmcwTdmWaveform, LIGHT_SPEED_MPS, type Radar } from '../radar.js';
import { identityCode, type MatchedFilter, type Waveform } from '../waveform.js';

/** The transmitters take turns to send one chirp each. */
export function fmcwTdm(radar: Radar, settings: FmcwTdmWaveform): Waveform {
  const { samples, sampleRateHz, slopeHzPerSecond, chirpStarts, real, imageBand } = settings;
  const transmitters = radar.txPositions.length;
  // Chirps are padded to a power of two, so their bins can be finer than their resolution.
  const length = nextPowerOfTwo(samples);
  // The upper half is then the lower one's mirror, or the image band.
  const bins = real || imageBand ? length / 2 : length;
  return {
    segments: transmitters,
    samplesPerSegment: samples,
    sampleRateHz,
    sampleRateKey: 'sampleRateHz',
    rangeAxis: { bins, binM: (LIGHT_SPEED_MPS * sampleRateHz) / (2 * slopeHzPerSecond * length) },
    fault:
      chirpStarts && chirpStarts.length !== transmitters
        ? `radar.waveform.chirpStarts has ${chirpStarts.length} values, but there are ${transmitters} transmitters`
        : undefined,
    oversampling: length / samples,
    binsPerHz: -length / sampleRateHz,
    slotStarts: radar.txPositions.map((_, at) => chirpStarts?.[at] ?? at / transmitters),
    slowTimeCode: identityCode(transmitters),
    isOffsetAtZeroRange: true,
    createFilter: () => filterOf(transmitters, samples, length),
  };
}

/** An echo is a beat tone in each transmitter's chirp, with the conjugate of this project's phases. */
function filterOf(segments: number, samples: number, length: number): MatchedFilter {
  const weights = hannWeights(samples);
  const before = Float64Array.from({ length: 2 * samples }, (_, at) => (at & 1 ? 0 : weights[at / 2]));
  // Phases are taken at the chirp's middle, so that an echo has one phase across its main lobe.
  const after = new Float64Array(2 * length);
  fillRamp(after, 0, (samples - 1) / (2 * length));
  return { segments, before, after, side: 0, conjugate: true };
}
