import { filter, Observable, type OperatorFunction } from 'rxjs';
import { parseRadar, type RadarSettings } from '../config/radar.js';
import { parseWindow, type WindowOptions } from '../config/stages.js';
import { createDopplerBank } from '../detection/doppler/bank.js';
import type { CellWindow, RangeProfile, Reuse } from '../flow.js';
import { channelCount } from '../array/geometry.js';
import { inputCheck } from './order.js';

export type PulseFault = 'not-finite' | 'out-of-order';

export interface WindowHooks {
  /** Called for each pulse that is left out. */
  onRejected?: (fault: PulseFault) => void;
}

/**
 * Gathers pulses into range-Doppler cells. A window that lacks a pulse is skipped, so none spans a gap; nor does
 * one span two bursts. Pulses left over at the end make no window.
 */
export function window(
  settings: RadarSettings,
  { reuseBuffers = false, onRejected, ...options }: WindowOptions & WindowHooks & Reuse = {},
): OperatorFunction<RangeProfile, CellWindow> {
  const radar = parseRadar(settings);
  const plan = parseWindow(radar, options);
  const channels = channelCount(radar);
  const checkInput = inputCheck('window');
  return (profiles) =>
    new Observable((subscriber) => {
      const bank = createDopplerBank(radar, plan, options.removeClutter ?? false);
      // The latest pulses' shares of bad samples, as rings that each hold one window.
      const [clipped, interfered] = [0, 1].map(() => new Float64Array(plan.length));
      let expected = 0;
      let sequence = 0;
      const next = (profile: RangeProfile): void => {
        const { index, dueSeconds } = profile;
        if (!Number.isSafeInteger(index) || index < expected) return onRejected?.('out-of-order');
        if (index > expected) sequence = plan.sequenceFrom(index);
        expected = index + 1;
        const firstPulse = plan.firstPulse(sequence);
        if (index < firstPulse) return;
        bank.add(profile, firstPulse);
        clipped[index % plan.length] = profile.health?.clippedShare ?? 0;
        interfered[index % plan.length] = profile.health?.interferedShare ?? 0;
        if (expected < firstPulse + plan.length) return;
        const health = { clippedShare: meanOf(clipped), interferedShare: meanOf(interfered) };
        const stamp = { sequence, time: plan.centreSeconds(sequence), dueSeconds, health };
        sequence++;
        subscriber.next({ ...stamp, radar, ...bank.cells(firstPulse, !reuseBuffers) });
      };
      const isUsable = (profile: RangeProfile): boolean => {
        checkInput(profile);
        const usable = isFinite(profile, channels);
        if (!usable) onRejected?.('not-finite');
        return usable;
      };
      return profiles.pipe(filter(isUsable)).subscribe({
        next,
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}

const meanOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value) / values.length;

/** The matched filter spreads a bad sample over every range bin, so the first bin tells. */
function isFinite({ re, im }: RangeProfile, channels: number): boolean {
  let sum = 0;
  for (let channel = 0; channel < channels; channel++) sum += re[channel] + im[channel];
  return Number.isFinite(sum);
}
