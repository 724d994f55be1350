// Makes a recording, and measures a calibration from one.
import { type OperatorFunction, pipe, tap } from 'rxjs';
import { directionOf } from '../../array/angles.js';
import type { Config } from '../../config/schema.js';
import { type Calibrated, calibrationOf, createCalibrator } from '../../detection/calibration/reflector.js';
import {
  LEAST_DIRECTIONS,
  LEAST_ECHOES,
  type SelfCalibrator,
} from '../../detection/calibration/self-calibrator.js';
import { InputError } from '../../input-error.js';
import { gateAndCalibrate } from '../../stages/subspace.js';
import { channelCount } from '../../array/geometry.js';
import type { Calibration } from '../../config/calibration.js';
import type { Recording } from '../../sources/recording.js';
import type { CellWindow, Pulse } from '../../flow.js';
import { demix } from '../../stages/demix.js';
import { window } from '../../stages/window.js';
import { pulseAt, type Radar } from '../../waveforms/radar.js';
import { parseWindow } from '../../config/stages.js';
import { checkFree, openOutput, refuseStandardOutput } from '../../sinks/files/new-file.js';
import { createRecorder, recordingPaths } from '../../sinks/files/recorder.js';
import { openSimulation } from '../../sources/simulator.js';

/** Pulses to cells with what is at rest left in, and with no calibration but the one that is named here. */
export const plainWindows = (
  radar: Radar,
  config: Config,
  calibration?: Calibration,
): OperatorFunction<Pulse, CellWindow> =>
  pipe(
    demix(radar, { calibration, reuseBuffers: true }),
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
      plainWindows({ ...radar, rxSigns: undefined }, config),
    )
    .forEach(calibrator.add);
  return calibrator.finish();
}

/** An array with less error than this needs no correction. It is that of 2° rms in each channel. */
const SOUND_ERROR_DB = -29;
const SCENE_FAULTS = {
  'few echoes': `it needs ${LEAST_ECHOES} strong echoes, from ${LEAST_DIRECTIONS} directions at once. Record a richer scene, or use a reflector`,
  unclear:
    'gains learned from some of its echoes do not clearly fit the others better. Either the array is as good as this scene can show, or its cells each hold many echoes: record a more open scene, or use a reflector',
};

/** Learns each channel's gain and phase from whatever a recording shows. `summary` says how much they help. */
export async function calibrateFromScene(
  { radar, pulses }: Recording,
  config: Config,
  onPulse: () => void,
): Promise<Pick<Calibrated, 'calibration'> & { summary: string }> {
  let last: SelfCalibrator | undefined;
  let summary = '';
  const verdicts = new Set<SelfCalibrator['verdict']>();
  const onLearned = (text: string): void => void (summary = text);
  await pulses({ reuseBuffers: true })
    .pipe(
      tap(() => onPulse()),
      plainWindows(radar, config),
      gateAndCalibrate(config.subspace.gateRate, { fromScene: true, onLearned }, (calibrator) =>
        verdicts.add((last = calibrator).verdict),
      ),
    )
    .forEach(() => {});
  if (!last)
    throw new InputError('the recording fills no window: record for longer, or lower window.snapshots');
  const { gains, deadChannels, errorDb = 0 } = last;
  const isSound = verdicts.has('fits') || (verdicts.has('unclear') && errorDb < SOUND_ERROR_DB);
  if (!gains && !isSound)
    throw new InputError(
      `this scene gives no calibration: ${SCENE_FAULTS[verdicts.has('unclear') ? 'unclear' : 'few echoes']}`,
    );
  const errors = Array.from({ length: channelCount(radar) }, (_, channel) => {
    const [re, im] = gains?.slice(2 * channel) ?? [1, 0];
    return { gain: deadChannels.includes(channel) ? 0 : Math.hypot(re, im), radians: Math.atan2(im, re) };
  });
  // A measured calibration holds the board's inversions, which `demix` had already turned back.
  const signs = radar.rxSigns ?? [1];
  const calibration = calibrationOf(errors);
  calibration.phaseDeg = calibration.phaseDeg.map((degrees, channel) =>
    signs[channel % signs.length] < 0 ? +(degrees + (degrees > 0 ? -180 : 180)).toFixed(3) : degrees,
  );
  return {
    calibration,
    summary: gains ? summary : 'The echoes already fit the array, so there is nothing to correct.',
  };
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
