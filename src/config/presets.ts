import { azimuthDegOf } from '../radar/angles.js';
import { LIGHT_SPEED_MPS } from '../radar/radar.js';
import type { Settings } from './schema.js';

/** The paper's set-up: five fluctuating targets at rest on its grid, in one range bin, at 20 dB. */
function paper(): Settings {
  const [elements, chips, chipRateHz, rangeBin] = [5, 256, 5e6, 30];
  // The paper's SNR is that of a unit-norm atom, which sums every chip of every virtual channel.
  // The range taper gives up a third of that.
  const snrDb = 20 + 10 * Math.log10(1.5) - 10 * Math.log10(chips * elements ** 2);
  const rangeM = (rangeBin * LIGHT_SPEED_MPS) / (2 * chipRateHz);
  return {
    radar: { pulseRateHz: 150, waveform: { kind: 'zadoff-chu', chips, chipRateHz } },
    window: { snapshots: 5, dopplerBins: 1 },
    simulator: {
      array: { transmitters: elements, receivers: elements, apertureWavelengths: 250 },
      targets: [-0.656, -0.24, 0.056, 0.344, 0.712].map((sine) => ({
        rangeM,
        azimuthDeg: azimuthDegOf(sine),
        snrDb,
        fluctuating: true,
      })),
    },
  };
}

/** Named scenarios, for a user's own settings to be merged over. The defaults are the reference load. */
export const presets = { default: {}, paper: paper() } satisfies Record<string, Settings>;

export type PresetName = keyof typeof presets;
