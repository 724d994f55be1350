// More scenes for hard-scenes.test.ts: many targets, targets that move within the window, and the search's work.
import { anywhere, either, one, pair } from './draws.js';

const windowOf = (snapshots, dopplerBins) => ({ snapshots, dopplerBins });

/** Targets this many range cells apart. `snrDbOf(uniform, at)` gives each one's strength. */
const inRow = (count, cells, snrDbOf) => (uniform) =>
  Array.from({ length: count }, (_, at) =>
    anywhere(uniform, snrDbOf(uniform, at), { cell: 3 + cells * (at + uniform(-0.15, 0.15)) }),
  );

const threeSpeeds = (uniform) => {
  const first = anywhere(uniform, 35);
  return [-0.67, 0, 0.67].map((speed) => ({ ...first, speed: speed + uniform(-0.05, 0.05) }));
};

export const crowdsAndMotion = {
  'two targets that each cross a range cell in the window': {
    radars: ['fmcw'],
    targets: pair(40, 35, (uniform) => ({ cells: either(uniform, 2, 2.8) }), { speed: 0.9 }),
    window: windowOf(4, 64),
    trials: 8,
  },
  'two targets that each cross two range cells, which is beyond the model, and do not hide each other': {
    radars: ['fmcw'],
    targets: pair(32, 30, (uniform) => ({ cells: either(uniform, 2, 2.8), speed: -0.02 }), { speed: 0.95 }),
    window: windowOf(8, 64),
    trials: 4,
    mostGhosts: 20,
  },
  'a target 70 dB over the noise, whose motion fills the nulls of its response': {
    radars: ['fmcw'],
    targets: one(70, (uniform) => ({ speed: either(uniform, 0.6, 0.95) })),
    window: windowOf(8, 8),
    trials: 24,
    seed: 5,
  },
  'a target that crosses much of the beam in one snapshot': {
    radars: ['fmcw4x8'],
    targets: one(50, () => ({ crossing: 0.4 })),
    window: windowOf(1, 32),
    trials: 6,
  },
  'two targets that cross the beam in opposite directions': {
    radars: ['fmcw4x8'],
    targets: pair(45, 45, (uniform) => ({ beams: uniform(1, 2), crossing: -0.7 }), { crossing: 0.7 }),
    window: windowOf(8, 8),
    trials: 10,
    within: { beam: 0.005 },
    mostNodes: 38,
  },
  'three speeds in one direction, which fill the Doppler bins of one snapshot': {
    radars: ['fmcw'],
    targets: threeSpeeds,
    window: windowOf(1, 8),
  },
  'three speeds in one direction, in four Doppler bins': {
    radars: ['fmcw'],
    targets: threeSpeeds,
    window: windowOf(8, 4),
    trials: 24,
    mostMissed: 6,
    mostGhosts: 18,
  },
  'a target 35 dB below another in its direction, four range cells away': {
    radars: ['fmcw'],
    targets: pair(65, 28, (uniform) => ({ cells: either(uniform, 3.6, 4) })),
    trials: 6,
  },
  'a target 40 dB below another, on its first sidelobes': {
    radars: ['fmcw'],
    targets: pair(65, 25, (uniform) => ({ cells: either(uniform, 3.3, 4) })),
    mostMissed: 2,
    mostGhosts: 1,
  },
  'two weak targets within a beamwidth': {
    radars: ['fmcw'],
    targets: pair(22, 19, (uniform) => ({ beams: uniform(0.6, 1), cells: uniform(-0.5, 0.5) })),
    mayAlias: true,
    trials: 24,
    mostMissed: 2,
    within: { beam: 0.055, snrDb: 1 },
  },
  'a target too faint for the gate, about half of the time in the cell of a strong one': {
    radars: ['fmcw4x8'],
    targets: pair(30, 12, (uniform) => ({ beams: uniform(3, 9) })),
    window: windowOf(2, 16),
    mayAlias: true,
    trials: 60,
    mostMissed: 32,
  },
  'two targets that meet across the ends of the range axis': {
    radars: ['fmcw'],
    targets: (uniform) => [
      anywhere(uniform, 45, { cell: uniform(0.6, 0.9), speed: 0.3 }),
      anywhere(uniform, 35, { cell: uniform(30.6, 31), speed: 0.35 }),
    ],
  },
  "a weak target's speed under a slow code": {
    radars: ['slowCoded'],
    targets: one(20),
    within: { speed: 0.003 },
  },
  'two strong targets among twelve faint ones, with 10° of phase error': {
    radars: ['longFmcw'],
    targets: inRow(14, 4, (_, at) => (at < 2 ? 40 : 15)),
    phaseErrorDeg: 10,
    mayAlias: true,
    mostGhosts: 4,
  },
  'fourteen strong targets with 10° of phase error, in few nodes': {
    radars: ['longFmcw'],
    targets: inRow(14, 4, (uniform) => uniform(35, 45)),
    phaseErrorDeg: 10,
    trials: 6,
    mostGhosts: 2,
    mostNodes: 52,
  },
  'ten strong targets side by side with 15° of phase error, in few nodes': {
    radars: ['fmcw4x8'],
    targets: inRow(10, 1.2, (uniform) => uniform(35, 50)),
    phaseErrorDeg: 15,
    trials: 8,
    mostNodes: 290,
  },
  'a target with 15° of phase error, in few nodes': {
    radars: ['slowCoded'],
    targets: one(45),
    phaseErrorDeg: 15,
    mostNodes: 300,
  },
  'a target without Doppler bins, in few nodes': {
    radars: ['fmcw4x8'],
    targets: one(30),
    window: windowOf(8, 1),
    trials: 24,
    mostNodes: 1.4,
  },
  'two targets in one cell, beyond stronger cells that are full of echoes': {
    radars: ['fmcw4x8'],
    targets: (uniform, beamwidth) => [
      ...pair(30, 29, () => ({ beams: 9 }), { cell: 13, speed: 0.4 })(uniform, beamwidth),
      ...Array.from({ length: 120 }, (_, at) =>
        anywhere(uniform, 35, { cell: 3 + 3 * (at % 3), sine: uniform(-1, 1), speed: 0, isClutter: true }),
      ),
    ],
    window: windowOf(1, 16),
    trials: 3,
  },
  'a target that shakes, in few nodes': {
    radars: ['fmcw'],
    targets: one(30, () => ({ jitter: 0.7 })),
    window: windowOf(4, 16),
    trials: 24,
    mostGhosts: 3,
    mostNodes: 70,
  },
  'a fluctuating target beside a steady one, in few nodes': {
    radars: ['fmcw'],
    targets: pair(35, 30, (uniform) => ({ beams: uniform(1.5, 3), cells: uniform(-1.5, 1.5) }), {
      jitter: 100,
    }),
    window: windowOf(8, 8),
    trials: 24,
    mostGhosts: 14,
    mostNodes: 16,
  },
};
