// Makes a recording, and measures a calibration from one.
import { type OperatorFunction, pipe, tap } from 'rxjs';
import { directionOf } from '../../array/angles.js';
import type { Config } from '../../config/schema.js';
import { type Calibrated, createCalibrator } from '../../detection/calibration/reflector.js';
import type { Recording } from '../../sources/recording.js';
import type { CellWindow, Pulse } from '../../flow.js';
import { demix } from '../../stages/demix.js';
import { window } from '../../stages/window.js';
import { pulseAt, type Radar } from '../../waveforms/radar.js';
import { parseWindow } from '../../config/stages.js';
import { checkFree, openOutput, refuseStandardOutput } from '../../sinks/files/new-file.js';
import { createRecorder, recordingPaths } from '../../sinks/files/recorder.js';
import { openSimulation } from '../../sources/simulator.js';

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

/** Writes `duration` seconds of a scenario as SigMF, with the truth for each window. */
export async function recordSimulation(
  name: string,
  config: Config,
  { duration, force }: { duration: number; force?: boolean },
  advance: (share: number) => void,
): Promise<{ pulses: number; windows: number; paths: ReturnType<typeof recordingPaths> }> {
  refuseStandardOutput(name, "a recording's three files");
  const simulation = openSimulation(config);
  const plan = parseWindow(simulation.radar, config.window);
  const paths = recordingPaths(name);
  checkFree(Object.values(paths), force);
  const recorder = createRecorder(name, simulation.radar, config, force);
  const truth = openOutput(paths.truth, force);
  const pulseShare = 1 / (1 + pulseAt(simulation.radar, duration));
  let [pulses, sequence] = [0, 0];
  await simulation.pulses({ durationSeconds: duration, reuseBuffers: true }).forEach((pulse) => {
    recorder.write(pulse);
    advance(pulseShare);
    if (++pulses < plan.firstPulse(sequence) + plan.length) return;
    const time = plan.centreSeconds(sequence);
    const message = { type: 'truth', sequence: sequence++, time, targets: simulation.truthAt(time) };
    truth.write(`${JSON.stringify(message)}\n`);
  });
  recorder.close();
  truth.close();
  return { pulses, windows: sequence, paths };
}
