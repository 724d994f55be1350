// Decides which pulses to examine. That costs a few matched filters, so while all is well most get only a glance.
import type { Radar } from '../radar.js';
import type { Demixer } from '../waveform.js';
import { createExaminer } from './examiner.js';
import { createScreen } from './screen.js';

/** The first pulses are examined, and then one in so many. That is a prime, so that no fault keeps step with it. */
const FIRST_PULSES = 16;
const PULSES_A_LOOK = 251;
/** After a fault, every pulse is examined for this long. */
const ALERT_PULSES = 128;
/** A cause is named once it has spoiled this many pulses. */
const PULSES_TO_WARN = 4;

const WARNINGS = {
  clipped:
    "samples are clipped at the converter's limit: lower the receivers' gain or the transmitters' power",
  bursts: 'samples are hit by bursts of interference, as from another radar',
  glitches: 'samples are spoiled at the same point of every sweep, as by a glitch of the synthesiser',
};
const CAUSES = ['clipped', 'bursts', 'glitches'] as const;

/** Runs `demixer` on each pulse, repaired if `isRepaired`, and gives the shares of its samples that were spoiled. */
export function withRepair(
  radar: Radar,
  demixer: Demixer,
  isRepaired: boolean,
  onSpoiled?: (text: string) => void,
): (pulse: Float32Array) => { clippedShare: number; interferedShare: number } | undefined {
  const examine = createExaminer(radar);
  const isSuspect = createScreen(radar, demixer);
  const spoiledPulses = { clipped: 0, bursts: 0, glitches: 0 };
  const outcome = isRepaired
    ? 'They are filled in from the rest'
    : 'They are left so, since demix.repair is false';
  let [pulses, alertUntil] = [0, FIRST_PULSES];

  return (pulse) => {
    const isDue = ++pulses <= alertUntil || pulses % PULSES_A_LOOK === 0;
    if (!isDue) {
      demixer.run(pulse);
      if (!isSuspect(pulse)) return undefined;
    }
    const found = examine(pulse);
    const isClean = CAUSES.every((cause) => found[cause] === 0);
    if (isDue || (isRepaired && found.samples !== pulse)) demixer.run(isRepaired ? found.samples : pulse);
    if (isDue) isSuspect(pulse);
    if (isClean) return undefined;
    alertUntil = pulses + ALERT_PULSES;
    for (const cause of CAUSES) {
      if (found[cause] > 0 && ++spoiledPulses[cause] === PULSES_TO_WARN)
        onSpoiled?.(`${WARNINGS[cause]}. ${outcome}, and each frame's health gives their share`);
    }
    const samples = pulse.length / 2;
    return {
      clippedShare: found.clipped / samples,
      interferedShare: (found.bursts + found.glitches) / samples,
    };
  };
}
