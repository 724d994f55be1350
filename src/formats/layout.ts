import type { Calibration } from '../config/calibration.js';
import { mergeSettings } from '../config/merge.js';
import { parseRadar, type RadarSettings } from '../config/radar.js';
import type { Settings } from '../config/schema.js';
import { InputError } from '../input-error.js';
import type { Radar } from '../waveforms/radar.js';
import type { PulseFile } from './pulse-file.js';

/** What a file that does not describe itself needs to be told. */
export interface ImportOptions {
  /** The path of a TI radar's own `.cfg` file: the one named like the capture. */
  cfg?: string;
  /** A TI board, for its antennas and lanes: the `.cfg` file's platform. */
  board?: string;
  /** Replaces the file's own in `settings`, where it gains a TI board's inversions if it lacks them. */
  channelCalibration?: Calibration;
  lanes?: 2 | 4;
  /** Which of I and Q comes first: what the `.cfg` file says, or I. */
  iqOrder?: 'iq' | 'qi';
  /** Whether TI's command-line tool reordered a capture: what its samples suggest. */
  reordered?: boolean;
  /** A cube's axes, such as `chirp,rx,sample`. */
  axes?: string;
  /** Which variable of a `.mat` file is the cube: the largest. */
  variable?: string;
  /** The path of TI's `.mat` calibration, for a capture of the four-chip cascade. */
  cascadeCalibration?: string;
  /** How many times that calibration's range transform was padded: what its `Rx_fft` shows, or 5. */
  calibrationPadding?: number;
  /** For front ends whose phases have the other sign. */
  conjugate?: boolean;
  /** Hears of what is found amiss only as pulses are read, such as a wrong checksum. It is added to `warnings` too. */
  onWarning?: (warning: string) => void;
}

/** What the files of any format come down to. */
export interface RecordingLayout {
  format: string;
  radar: Radar;
  file: PulseFile;
  warnings: string[];
  found?: string[];
  assumed?: string[];
  /** The stages' settings when it was recorded. */
  settings?: Settings;
}

export type Overrides = Partial<RadarSettings>;

/** The radar that a file gives, under the user's overrides. `lack` says why a file may not give all of it. */
export function mergeRadar(stored: Overrides, overrides: Overrides, lack?: string): Radar {
  const settings = mergeSettings({ radar: stored }, { radar: overrides }).radar as RadarSettings;
  // One unit serves all lists, so a new unit would silently rescale a list that was not given with it.
  const isUnitChanged = (settings.positionUnit ?? 'wavelengths') !== (stored.positionUnit ?? 'wavelengths');
  for (const lists of [
    ['txPositions', 'rxPositions'],
    ['txHeights', 'rxHeights'],
  ] as const) {
    if (!isUnitChanged || lists.every((list) => !stored[list] || overrides[list])) continue;
    throw new InputError(`radar.positionUnit is not the recording's: give both ${lists.join(' and ')}`);
  }
  try {
    return parseRadar(settings);
  } catch (error) {
    if (!lack || !(error instanceof InputError)) throw error;
    throw new InputError(`${lack}, so --config must give the radar: ${error.message}`);
  }
}
