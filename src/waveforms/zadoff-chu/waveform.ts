import { chirp } from '../../numerics/fft.js';
import { LIGHT_SPEED_MPS, type Radar, type ZadoffChuWaveform } from '../radar.js';
import { identityCode, type MatchedFilter, type Waveform } from '../waveform.js';

const MIN_RANGE_BINS = 4;

/** Every transmitter sends one code at once, each with its own cyclic shift, so they share out its lags. */
export function zadoffChu(radar: Radar, settings: ZadoffChuWaveform): Waveform {
  const { chips, chipRateHz } = settings;
  const transmitters = radar.txPositions.length;
  const bins = Math.floor(chips / transmitters);
  return {
    segments: 1,
    samplesPerSegment: chips,
    sampleRateHz: chipRateHz,
    sampleRateKey: 'chipRateHz',
    rangeAxis: { bins, binM: LIGHT_SPEED_MPS / (2 * chipRateHz) },
    fault:
      bins < MIN_RANGE_BINS
        ? `radar.waveform.chips is ${chips}: ${transmitters} transmitters need at least ${MIN_RANGE_BINS * transmitters}`
        : undefined,
    oversampling: 1,
    binsPerHz: chips / chipRateHz,
    slotStarts: radar.txPositions.map(() => 0),
    slowTimeCode: identityCode(transmitters),
    isOffsetAtZeroRange: false,
    createFilter: () => filterOf(chips),
  };
}

/** The code is a chirp, so correlating with it is one transform between two chirps. */
function filterOf(chips: number): MatchedFilter {
  const before = chirp(chips).map((value, at) => (at & 1 ? -value : value));
  // Half of each neighbouring lag is a Hann taper over the band.
  return { segments: 1, before, after: before.map((value) => value / chips), side: 0.5, conjugate: false };
}
