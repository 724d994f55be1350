import { type Radar, unambiguousSpeedMps, wavelengthM } from '../radar/radar.js';
import { rangeAxis } from '../radar/range-axis.js';
import type { WindowPlan } from '../radar/window-plan.js';
import { type HelloMessage, PROTOCOL_VERSION } from './messages.js';

export function helloMessage(radar: Radar, plan: WindowPlan): HelloMessage {
  const { bins, binM } = rangeAxis(radar);
  const { snapshots, dopplerBins, hop } = plan;
  const windowsPerCycle = plan.sequenceFrom(radar.pulsesPerBurst ?? hop);
  return {
    type: 'hello',
    version: PROTOCOL_VERSION,
    radar,
    wavelengthM: wavelengthM(radar),
    rangeBins: bins,
    rangeBinM: binM,
    unambiguousSpeedMps: unambiguousSpeedMps(radar),
    window: { snapshots, dopplerBins, hop },
    frameRateHz: windowsPerCycle * (radar.burstRateHz ?? radar.pulseRateHz / (radar.pulsesPerBurst ?? hop)),
  };
}
