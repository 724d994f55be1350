// TI's calibration of the cascade: where, and with what phase, each channel saw one reflector at boresight.
import { inFile } from '../../../text/files.js';
import type { FmcwTdmWaveform } from '../../../waveforms/radar.js';
import type { Variable } from '../../mat.js';
import { readVariables } from '../../variables.js';
import { CHIPS, RX_PER_CHIP, TX_PER_CHIP } from './radar.js';
import { refuse } from '../settings/chip.js';

const [TRANSMITTERS, RECEIVERS] = [TX_PER_CHIP * CHIPS.length, RX_PER_CHIP * CHIPS.length];
/** As in TI's example. */
const USUAL_PADDING = 5;

/** A complex factor for each value of a pulse whose chirps come from these transmitters. */
export function readCascadeCalibration(
  path: string,
  { samples, sampleRateHz, slopeHzPerSecond }: FmcwTdmWaveform,
  senders: number[],
  padding: number | undefined,
  warnings: string[],
): Float32Array {
  const variables = readVariables(path);
  const find = (name: string): Variable | undefined =>
    variables.find((variable) => (variable.field ?? variable.name) === name);
  return inFile(path, () => {
    const [bins, peaks] = ['RangeMat', 'PeakValMat'].map((name) => {
      const matrix = find(name) ?? refuse(`it has no calibResult.${name}: is it TI's cascade calibration?`);
      if (matrix.shape.join() === `${TRANSMITTERS},${RECEIVERS}`) return matrix;
      return refuse(`${name} is ${matrix.shape.join(' × ')}: give ${TRANSMITTERS} TX × ${RECEIVERS} RX`);
    });
    const setting = (name: string, unit: number, ours: number): number => {
      const value = find(name)?.re[0];
      if (value === undefined) warnings.push(`${path} has no params.${name}, so the capture's is assumed`);
      else if (!(value > 0 && value < Infinity)) refuse(`params.${name} is ${value}: give a number above 0`);
      return value === undefined ? ours : value * unit;
    };
    // The saved spectra are as long as the transform whose bins these are.
    const savedLength = padding === undefined ? find('Rx_fft')?.shape[0] : undefined;
    if (!savedLength && padding === undefined)
      warnings.push(`${path} has no Rx_fft, so --calibration-padding ${USUAL_PADDING} is assumed`);
    const turnsPerBin =
      ((setting('Sampling_Rate_sps', 1, sampleRateHz) / sampleRateHz) *
        (slopeHzPerSecond / setting('Slope_MHzperus', 1e12, slopeHzPerSecond))) /
      (savedLength ?? samples * (padding ?? USUAL_PADDING));

    const channelOf = (sender: number, receiver: number): { bin: number; size: number; radians: number } => {
      const at = receiver * TRANSMITTERS + sender;
      const [bin, re, im] = [bins.re[at], peaks.re[at], peaks.im?.[at] ?? 0];
      const size = Math.hypot(re, im);
      if (!(size > 0 && Number.isFinite(size + bin)))
        refuse(
          `it has no peak for TX${sender + 1} with RX${receiver + 1}: calibrate with these transmitters`,
        );
      return { bin, size, radians: Math.atan2(im, re) };
    };
    const reference = channelOf(senders[0], 0);
    const factors = new Float32Array(2 * senders.length * samples * RECEIVERS);
    senders.forEach((sender, slot) => {
      for (let receiver = 0; receiver < RECEIVERS; receiver++) {
        const { bin, size, radians } = channelOf(sender, receiver);
        const step = 2 * Math.PI * (bin - reference.bin) * turnsPerBin;
        for (let sample = 0; sample < samples; sample++) {
          const at = 2 * ((slot * samples + sample) * RECEIVERS + receiver);
          const phase = reference.radians - radians - step * sample;
          factors[at] = (reference.size / size) * Math.cos(phase);
          factors[at + 1] = (reference.size / size) * Math.sin(phase);
        }
      }
    });
    return factors;
  });
}
