import { expect, onTestFinished, test, vi } from 'vitest';
import { createRandom } from '../../src/numerics/random.js';
import { Assignment } from '../../src/tracking/assembly/assignment.js';
import { assign as assignByMunkres, type Pairing } from '../../src/tracking/assignment.js';

function bruteForce([first, ...rest]: Pairing[]): number {
  if (!first) return 0;
  const free = rest.filter(
    ({ track, measurement }) => track !== first.track && measurement !== first.measurement,
  );
  return Math.max(bruteForce(rest), first.gain + bruteForce(free));
}

/** The tracker's assignment, run as plain TypeScript. It needs only AssemblyScript's `max`. */
function createTrackerAssigner() {
  vi.stubGlobal('max', Math.max);
  onTestFinished(() => void vi.unstubAllGlobals());
  const assignment = new Assignment();
  return (candidates: Pairing[]) => {
    assignment.clear();
    for (const { track, measurement, gain } of candidates) assignment.add(track, measurement, gain);
    assignment.solve();
    return candidates.filter((_, at) => assignment.isChosen(at));
  };
}

const ASSIGNERS = { scoring: () => assignByMunkres, tracking: createTrackerAssigner };

test.each(Object.keys(ASSIGNERS).flatMap((user) => [0.15, 0.4, 1].map((share) => [user, share])))(
  '%s gains as much as brute force when %f of the pairs are gated',
  (user, share) => {
    const random = createRandom(1);
    const assign = ASSIGNERS[user]();
    for (let trial = 0; trial < 200; trial++) {
      const [tracks, measurements] = [random.integer(7), random.integer(7)];
      const candidates = Array.from({ length: tracks * measurements }, (_, at) => ({
        track: at % tracks,
        measurement: Math.floor(at / tracks),
        // Whole gains make ties.
        gain: trial % 2 ? random.uniform(0.01, 10) : 1 + random.integer(3),
      })).filter(() => random.uniform() < share);
      const chosen = assign(candidates);
      expect(new Set(chosen.map(({ track }) => track)).size).toBe(chosen.length);
      expect(new Set(chosen.map(({ measurement }) => measurement)).size).toBe(chosen.length);
      expect(chosen.reduce((sum, { gain }) => sum + gain, 0)).toBeCloseTo(bruteForce(candidates), 9);
    }
  },
);
