import type { DriftConfig } from '../src/config/simulator-impairments.js';
import { createRandom } from '../src/numerics/random.js';
import { STREAMS } from './hash.js';
import type { Elements } from './impairments.js';

const SINUSOIDS = 4;

/**
 * Returns a function that gives `elements` their gains and phases at a time. Each wanders as a sum of sinusoids, so any
 * time is reached without the ones before. An antenna has half of a virtual channel's variance.
 */
export function createDrift(
  elements: Elements,
  { gainDb, phaseDeg, periodSeconds }: DriftConfig,
  seed: number,
): (timeSeconds: number) => void {
  const random = createRandom(seed, STREAMS.drift);
  const drawWander = (channelRms: number): ((timeSeconds: number) => number) => {
    const terms = Array.from({ length: SINUSOIDS }, () => ({
      hz: random.uniform(0.5, 1.5) / periodSeconds,
      cycles: random.uniform(),
    }));
    return (timeSeconds) =>
      (channelRms / Math.sqrt(SINUSOIDS)) *
      terms.reduce((sum, { hz, cycles }) => sum + Math.cos(2 * Math.PI * (hz * timeSeconds + cycles)), 0);
  };
  const antennas = [...elements.tx, ...elements.rx].map((element) => ({
    element,
    mean: { ...element },
    dbAt: drawWander(gainDb),
    degAt: drawWander(phaseDeg),
  }));
  return (timeSeconds) => {
    for (const { element, mean, dbAt, degAt } of antennas) {
      element.gain = mean.gain * 10 ** (dbAt(timeSeconds) / 20);
      element.phaseCycles = mean.phaseCycles + degAt(timeSeconds) / 360;
    }
  };
}

/** Interpolating over this share of a period errs by under -50 dB at 20° of drift. */
const STEPS_PER_PERIOD = 64;

/**
 * Returns a function that gives the samples of all that is at rest, at a time. They change only as the antennas drift,
 * so `render` makes them now and then, and the times between are interpolated. The next call refills the result.
 */
export function interpolateDrift(
  render: (timeSeconds: number) => Float32Array,
  { periodSeconds }: DriftConfig,
): (timeSeconds: number) => Float32Array {
  const stepSeconds = periodSeconds / STEPS_PER_PERIOD;
  const [before, after, between] = [0, 1, 0].map((step) => render(step * stepSeconds).slice());
  let held = 0;
  return (timeSeconds) => {
    const step = Math.floor(timeSeconds / stepSeconds);
    if (step !== held) {
      before.set(step === held + 1 ? after : render(step * stepSeconds));
      after.set(render((step + 1) * stepSeconds));
      held = step;
    }
    const share = timeSeconds / stepSeconds - step;
    for (let at = 0; at < between.length; at++) between[at] = before[at] + share * (after[at] - before[at]);
    return between;
  };
}
