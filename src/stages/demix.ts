import { defer, map, type OperatorFunction } from 'rxjs';
import { type Calibration, parseCalibration } from '../config/calibration.js';
import { check } from '../config/check.js';
import { parseRadar, type RadarSettings } from '../config/radar.js';
import { type DemixOptions, demixSchema } from '../config/stages.js';
import { InputError } from '../input-error.js';
import { createDemixer } from '../waveforms/demixer.js';
import type { Pulse, RangeProfile, Reuse } from '../flow.js';
import { valuesPerPulse } from '../waveforms/range-axis.js';
import { withRepair } from '../waveforms/repair/repairer.js';
import { inputCheck } from './order.js';

export interface DemixHooks {
  /** Called with a line for the user, at most once for each cause of spoiled samples. */
  onSpoiled?: (text: string) => void;
}

/**
 * Repairs the samples that are no measurement, and separates the transmitters by matched filter: each pulse becomes
 * range bins × virtual channels.
 */
export function demix(
  settings: RadarSettings,
  {
    reuseBuffers = false,
    calibration,
    onSpoiled,
    ...options
  }: DemixOptions & DemixHooks & Reuse & { calibration?: Calibration } = {},
): OperatorFunction<Pulse, RangeProfile> {
  const radar = parseRadar(settings);
  const { engine, repair = true } = check(demixSchema, options, 'demix');
  const factors = parseCalibration(radar, calibration);
  const expected = valuesPerPulse(radar);
  const checkInput = inputCheck('demix');
  return (pulses) =>
    defer(() => {
      const demixer = createDemixer(radar, engine, factors);
      const run = withRepair(radar, demixer, repair, onSpoiled);
      const { re, im } = demixer;
      const shared: RangeProfile = { index: 0, dueSeconds: undefined, health: undefined, re, im };
      return pulses.pipe(
        map((pulse) => {
          checkInput(pulse);
          const { index, dueSeconds, samples } = pulse;
          if (samples.length !== expected) {
            throw new InputError(
              `pulse ${index} has ${samples.length} values: this radar's have ${expected} (samples × receivers × I and Q)`,
            );
          }
          const health = run(samples);
          if (!reuseBuffers) return { index, dueSeconds, health, re: re.slice(), im: im.slice() };
          shared.index = index;
          shared.dueSeconds = dueSeconds;
          shared.health = health;
          return shared;
        }),
      );
    });
}
