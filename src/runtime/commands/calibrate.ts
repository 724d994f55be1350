import { type OperatorFunction, pipe, tap } from 'rxjs';
import { directionOf } from '../../array/angles.js';
import type { Config } from '../../config/schema.js';
import { type Calibrated, createCalibrator } from '../../detection/calibration/reflector.js';
import type { Recording } from '../../sources/recording.js';
import type { CellWindow, Pulse } from '../../flow.js';
import { demix } from '../../stages/demix.js';
import { window } from '../../stages/window.js';
import type { Radar } from '../../waveforms/radar.js';

/** Pulses to cells as they were received: with no calibration or inversion, and with what is at rest left in. */
export const plainWindows = (radar: Radar, config: Config): OperatorFunction<Pulse, CellWindow> =>
  pipe(
    demix({ ...radar, rxSigns: undefined }, { reuseBuffers: true }),
    window(radar, { ...config.window, removeClutter: false, reuseBuffers: true }),
  );

/** Measures each channel's gain and phase, from a recording of one reflector at rest. */
export async function calibrate(
  { radar, pulses }: Recording,
  config: Config,
  { rangeM, azimuthDeg, elevationDeg = 0 }: { rangeM: number; azimuthDeg: number; elevationDeg?: number },
  onPulse: () => void,
): Promise<Calibrated> {
  const calibrator = createCalibrator(
    radar,
    rangeM + (config.detect.rangeBiasM ?? 0),
    directionOf(azimuthDeg, elevationDeg),
  );
  await pulses({ reuseBuffers: true })
    .pipe(
      tap(() => onPulse()),
      plainWindows(radar, config),
    )
    .forEach(calibrator.add);
  return calibrator.finish();
}
