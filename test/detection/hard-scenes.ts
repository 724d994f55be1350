// The scenes of hard-scenes.test.ts. trials.ts gives the units.
import { anywhere, either, one, pair } from './draws.js';

const fourInCell =
  (snrDb, more = {}) =>
  (uniform) => {
    const first = anywhere(uniform, snrDb, more);
    return [-0.6, -0.2, 0.2, 0.6].map((sine) => ({ ...first, sine: sine + uniform(-0.1, 0.1) }));
  };

const clutter = (count, snrDb) => (uniform) => {
  const cell = uniform(4, 6);
  const scatterer = () => ({
    cell: cell + uniform(-0.1, 0.1),
    sine: uniform(-0.9, 0.9),
    speed: 0,
    snrDb,
    isClutter: true,
  });
  return [
    ...Array.from({ length: count }, scatterer),
    anywhere(uniform, 25, { cell: uniform(10, 12), speed: either(uniform, 0.5, 0.8) }),
  ];
};

const zeroReceiver = (samples, receivers) => {
  for (let at = 2; at < samples.length; at += 2 * receivers) samples.fill(0, at, at + 2);
};
/** Each sample takes on some of the one before, so noise falls by 7 dB from the ends of the band to its middle. */
const colourNoise = (samples, receivers) => {
  for (let at = samples.length - 1; at >= 2 * receivers; at--)
    samples[at] += 0.4 * samples[at - 2 * receivers];
};

const HONEST_SIGMAS = { rangeSigmas: 2, sineSigmas: 2, speedSigmas: 2 };
const amongClutter = (low, high) => (uniform) => [
  anywhere(uniform, 35, { speed: either(uniform, low, high) }),
  ...[4, 6, 7, 9, 11].map((cell) => anywhere(uniform, 60, { cell, speed: 0, isUnseen: true })),
];
const RANDOM_PHASE = 100;
const narrowView = { detect: { fieldOfViewDeg: [-28, 28] } };
const noDoppler = { snapshots: 8, dopplerBins: 1 };
const oneSnapshot = { snapshots: 1, dopplerBins: 32 };
const longWindow = { snapshots: 8, dopplerBins: 8 };

/**
 * Each target must be found once in every trial, and nothing else; `mostMissed` and `mostGhosts` allow a few over all
 * trials, and `mostDetections` bounds a frame's, clutter included. `mostNodes` bounds a frame's mean
 * `searchNodes`. `within` bounds the rms errors, in range cells, beamwidths, unambiguous speeds, decibels, or the
 * sigmas that the detections state.
 */
export const scenes = {
  'noise alone': { radars: ['fmcw'], targets: () => [], trials: 32, mostGhosts: 1 },
  'a target with grating lobes outside the field of view': {
    radars: ['wideSpaced'],
    targets: one(35, (uniform) => ({ sine: uniform(-0.4, 0.4) })),
    settings: narrowView,
  },
  'a strong target outside the field of view': {
    radars: ['fmcw'],
    targets: (uniform) => [anywhere(uniform, 40, { sine: either(uniform, 0.6, 0.9), isUnseen: true })],
    settings: narrowView,
  },
  'four targets in one cell': { radars: ['fmcw4x8'], trials: 6, targets: fourInCell(30) },
  'a target at the far end of a cyclic code': {
    radars: ['coded'],
    targets: one(30, (uniform) => ({ cell: uniform(15.55, 15.9) })),
    trials: 8,
  },
  'a faint target': { radars: ['fmcw'], targets: one(14), mayAlias: true },
  'a steady target that only a transform across the snapshots lifts through the gate': {
    radars: ['fmcw4x8'],
    targets: one(6.5),
    window: { snapshots: 16, dopplerBins: 4 },
    mayAlias: true,
    trials: 24,
    mostMissed: 2,
  },
  'a plain target': {
    radars: ['coded', 'padded'],
    targets: one(25),
    within: { ...HONEST_SIGMAS, cell: 0.04, beam: 0.02, speed: 0.0015, snrDb: 2 },
  },
  'a plain target in one snapshot': {
    radars: ['fmcw'],
    targets: one(25),
    window: oneSnapshot,
    within: { ...HONEST_SIGMAS, speed: 0.003 },
  },
  'a plain target without Doppler bins': {
    radars: ['fmcw'],
    targets: one(25),
    window: noDoppler,
    within: { ...HONEST_SIGMAS, speed: 0.004 },
  },
  'a target 60 dB over the noise': {
    radars: ['slowCoded', 'padded'],
    targets: one(60),
    within: { cell: 0.04, beam: 0.01 },
  },
  'a target 90 dB over the noise': {
    radars: ['coded', 'fmcw'],
    targets: one(90),
    within: { cell: 0.002, beam: 0.001, rangeSigmas: 2, speedSigmas: 2 },
  },
  'a target without any noise': { radars: ['fmcw'], targets: one(30), noise: 0 },
  'a target on the corner of four cells': {
    radars: ['slowCoded', 'fmcw'],
    trials: 6,
    targets: one(35, (uniform) => ({ cell: 7.5, speed: (Math.floor(uniform(-3, 3)) + 0.5) / 4 })),
  },
  'a target at the edge of the Doppler span': {
    radars: ['fmcw'],
    targets: one(35, (uniform) => ({ speed: either(uniform, 0.95, 1.05) })),
    mayAlias: true,
  },
  'a target beyond the unambiguous speed': {
    radars: ['fmcw', 'fmcw4x8'],
    trials: 6,
    targets: one(35, (uniform) => ({ speed: either(uniform, 1.1, 1.8) })),
  },
  'a weak target beyond the unambiguous speed': {
    radars: ['fmcw4x8'],
    targets: one(17, (uniform) => ({ speed: either(uniform, 1.1, 1.8) })),
  },
  'a target at over three times the unambiguous speed': {
    radars: ['fmcw4x8'],
    trials: 6,
    targets: one(35, (uniform) => ({ speed: either(uniform, 3.1, 3.8) })),
  },
  'a fast target, whatever its alias': {
    radars: ['coded', 'padded'],
    trials: 6,
    targets: one(30, (uniform) => ({ speed: either(uniform, 1, 5) })),
    mayAlias: true,
    // Two transmitters tell only two aliases apart, and a wrong one has the wrong range migration.
    mostGhosts: 2,
  },
  'a target that crosses a fifth of the beam': {
    radars: ['fmcw'],
    targets: one(45, () => ({ crossing: 0.2 })),
    window: longWindow,
  },
  'a target that crosses most of the beam': {
    radars: ['fmcw'],
    targets: one(35, () => ({ crossing: 0.7 })),
    window: longWindow,
  },
  'a target that crosses the beam in two snapshots': {
    radars: ['fmcw4x8'],
    targets: one(45, () => ({ crossing: 0.15 })),
    window: { snapshots: 2, dopplerBins: 32 },
  },
  'a fluctuating target': {
    radars: ['slowCoded', 'fmcw'],
    targets: one(35, () => ({ jitter: RANDOM_PHASE })),
    window: longWindow,
    // Under the slow code, about one window in ten has a ghost.
    mostGhosts: 4,
  },
  'a fluctuating target without Doppler bins': {
    radars: ['coded', 'fmcw'],
    targets: one(40, () => ({ jitter: RANDOM_PHASE })),
    window: noDoppler,
    within: { beam: 0.05, rangeSigmas: 2, speedSigmas: 2 },
  },
  'a target that vibrates': {
    radars: ['fmcw'],
    targets: one(40, () => ({ jitter: 0.3 })),
    window: longWindow,
  },
  'two fluctuating targets at one range': {
    radars: ['coded', 'fmcw'],
    targets: pair(30, 30, (uniform) => ({ beams: uniform(1.5, 3), jitter: RANDOM_PHASE }), {
      jitter: RANDOM_PHASE,
    }),
    window: noDoppler,
  },
  'a strong target with 3° of phase error': { radars: ['fmcw'], targets: one(50), phaseErrorDeg: 3 },
  'a strong target with 10° of phase error': {
    radars: ['coded', 'fmcw'],
    targets: one(45),
    phaseErrorDeg: 10,
    within: HONEST_SIGMAS,
  },
  'a strong target with 20° of phase error': {
    radars: ['fmcw4x8'],
    targets: one(40),
    phaseErrorDeg: 20,
  },
  'a strong target with 15° of phase error at each antenna': {
    radars: ['fmcw4x8'],
    targets: one(45),
    phaseErrorDeg: 15,
    mostGhosts: 2,
    isByAntenna: true,
    trials: 24,
  },
  'a target at rest with 20° of phase error': {
    radars: ['fmcw4x8'],
    trials: 6,
    targets: one(40, () => ({ speed: 0 })),
    phaseErrorDeg: 20,
  },
  'a weak target in the cell of a strong one, with 3° of phase error': {
    radars: ['fmcw'],
    targets: pair(45, 30, (uniform) => ({ beams: uniform(2, 3) })),
    phaseErrorDeg: 3,
  },
  'two targets in one cell with 15° of phase error': {
    radars: ['fmcw4x8'],
    trials: 6,
    targets: pair(40, 34, (uniform) => ({ beams: uniform(2, 3) })),
    phaseErrorDeg: 15,
  },
  'a receiver that gives zeros': {
    radars: ['fmcw'],
    targets: one(40),
    spoil: zeroReceiver,
    within: { snrDb: 1.6 },
  },
  'a receiver that gives only noise': {
    radars: ['fmcw'],
    targets: pair(40, 22, () => ({ beams: 2.5 })),
    gainOf: (_, rx) => (rx === 1 ? 0 : 1),
  },
  'a dead transmitter': {
    radars: ['coded'],
    trials: 6,
    targets: pair(40, 22, () => ({ beams: 2.5 })),
    gainOf: (tx) => (tx === 1 ? 0 : 1),
  },
  'two equal targets in one cell': {
    radars: ['fmcw'],
    targets: pair(30, 30, (uniform) => ({ beams: uniform(1, 3) })),
  },
  'two equal targets at rest in one cell': {
    radars: ['fmcw'],
    targets: pair(22, 22, (uniform) => ({ beams: uniform(1, 3) }), { speed: 0 }),
    window: oneSnapshot,
  },
  'two targets within a beamwidth, at slightly different speeds': {
    radars: ['fmcw'],
    targets: pair(35, 35, (uniform) => ({ beams: 0.6, speed: either(uniform, 0.04, 0.1) })),
  },
  'a target 25 dB below another in its cell': {
    radars: ['padded'],
    targets: pair(50, 25, (uniform) => ({ beams: uniform(2, 3) })),
  },
  'a target 20 dB below another, a range cell away': {
    radars: ['slowCoded', 'fmcw'],
    targets: pair(45, 25, (uniform) => ({ beams: uniform(2, 3), cells: either(uniform, 0.8, 1.5) })),
    within: { cell: 0.07 },
  },
  'a target 20 dB below another, a Doppler bin away': {
    radars: ['coded', 'padded'],
    targets: pair(45, 25, (uniform) => ({ beams: uniform(2, 3), speed: either(uniform, 0.2, 0.4) })),
    within: { cell: 0.03, speed: 0.0015 },
  },
  'a target 15 dB below another in its direction, three range cells away': {
    radars: ['fmcw'],
    targets: pair(40, 25, (uniform) => ({ cells: either(uniform, 3, 3.5) })),
  },
  'a target 10 dB below another in its direction, four Doppler bins away': {
    radars: ['fmcw'],
    targets: pair(35, 25, () => ({ speed: 0.5 })),
    window: { snapshots: 2, dopplerBins: 16 },
  },
  'a target 45 dB below another, far from it': {
    radars: ['coded', 'fmcw'],
    trials: 6,
    targets: pair(70, 25, (uniform) => ({ beams: 2, cells: uniform(6, 7), speed: 0.5 }), { cell: 4.3 }),
  },
  'two targets half a cell apart in range and Doppler': {
    radars: ['slowCoded', 'fmcw'],
    trials: 6,
    targets: pair(35, 32, (uniform) => ({
      beams: uniform(1.5, 3),
      cells: either(uniform, 0.3, 0.7),
      speed: either(uniform, 0.08, 0.18),
    })),
  },
  'five targets in one cell, spread over 25 dB': {
    radars: ['fmcw4x8'],
    targets: (uniform) => {
      const first = anywhere(uniform, 45);
      return [45, 23, 39, 20, 26].map((snrDb, at) => ({
        ...first,
        snrDb,
        sine: 0.3 * at - 0.6 + uniform(-0.08, 0.08),
      }));
    },
  },
  'six targets anywhere': {
    radars: ['coded', 'fmcw4x8'],
    targets: (uniform) =>
      [2, 4, 6, 8, 10, 12].map((cell) =>
        anywhere(uniform, uniform(20, 45), { cell: cell + uniform(-0.5, 0.5) }),
      ),
  },
  'a target beyond a cell full of clutter': {
    radars: ['fmcw'],
    targets: clutter(12, 35),
    trials: 8,
    mostGhosts: 2,
  },
  'a target at rest on a bin, without any noise': {
    radars: ['fmcw'],
    targets: one(30, () => ({ cell: 8, speed: 0 })),
    noise: 0,
    trials: 3,
  },
  'two strong targets that differ only in speed': {
    radars: ['fmcw'],
    targets: pair(55, 50, () => ({ speed: 0.45 })),
    window: { snapshots: 2, dopplerBins: 16 },
  },
  'a target at rest on a small array with 15° of phase error': {
    radars: ['fmcw'],
    targets: one(40, () => ({ speed: 0 })),
    phaseErrorDeg: 15,
  },
  'two targets at rest within a beamwidth': {
    radars: ['fmcw'],
    targets: pair(40, 40, (uniform) => ({ beams: uniform(0.5, 0.9) }), { speed: 0 }),
    window: oneSnapshot,
  },
  'a target that fluctuates, seen in four pulses': {
    radars: ['fmcw'],
    targets: one(35, () => ({ jitter: RANDOM_PHASE })),
    window: { snapshots: 4, dopplerBins: 1 },
    within: { speedSigmas: 2 },
    trials: 24,
  },
  'two targets 70 dB over the noise, within a cell of each other': {
    radars: ['slowCoded'],
    targets: (uniform) => {
      const first = anywhere(uniform, 75);
      const { cell, sine, speed } = first;
      return [
        first,
        { sine: sine + 0.2, cell: cell + uniform(-0.5, 0.5), speed: speed + uniform(-0.1, 0.1), snrDb: 70 },
      ];
    },
    trials: 24,
  },
  'four targets in one cell of eight channels, with 8° of phase error': {
    radars: ['fmcw'],
    targets: fourInCell(35, { speed: 0.3 }),
    phaseErrorDeg: 8,
    trials: 24,
    mostMissed: 3,
    mostGhosts: 2,
  },
  'a target whose Doppler smears it along the code': {
    radars: ['slowCoded'],
    targets: (uniform) => [anywhere(uniform, 40, { speed: either(uniform, 2, 5) })],
    mayAlias: true,
    trials: 24,
  },
  'a target within a Doppler bin of clutter that is removed': {
    radars: ['fmcw', 'coded'],
    targets: amongClutter(0.035, 0.1),
    window: { ...oneSnapshot, removeClutter: true },
    within: { speed: 0.003, snrDb: 2 },
  },
  'a target that turns about once in a long window, with clutter removed': {
    radars: ['fmcw', 'coded'],
    targets: amongClutter(0.025, 0.07),
    window: { ...longWindow, removeClutter: true },
    within: { speed: 0.002 },
  },
  'a strong target at any speed, with clutter removed': {
    radars: ['fmcw'],
    targets: one(60, (uniform) => ({ speed: either(uniform, 0.1, 0.9) })),
    window: { snapshots: 4, dopplerBins: 8, removeClutter: true },
  },
  'a target at twice the unambiguous speed, in the cell of one at rest': {
    radars: ['fmcw4x8'],
    targets: pair(30, 30, (uniform) => ({ beams: uniform(3, 8), speed: either(uniform, 1.97, 2.03) }), {
      speed: 0,
    }),
    window: oneSnapshot,
  },
  'a slow target among a wall of clutter at rest': {
    radars: ['longFmcw'],
    targets: (uniform) => [
      anywhere(uniform, 30, { cell: uniform(20, 40), speed: either(uniform, 0.2, 0.4) }),
      ...Array.from({ length: 200 }, (_, at) =>
        anywhere(uniform, 30, { cell: 10 + at / 5, speed: 0, isClutter: true }),
      ),
    ],
    window: oneSnapshot,
    trials: 2,
    mostDetections: 35,
    mostGhosts: 1,
  },
  'noise that varies with range': {
    radars: ['longFmcw'],
    targets: () => [],
    spoil: colourNoise,
    window: { snapshots: 4, dopplerBins: 32 },
    trials: 8,
    mostGhosts: 2,
  },
  'a faint target where the noise is low': {
    radars: ['longFmcw'],
    targets: one(14, (uniform) => ({ cell: uniform(28, 36) })),
    spoil: colourNoise,
    window: { snapshots: 2, dopplerBins: 32 },
    mayAlias: true,
    mostGhosts: 2,
    trials: 8,
  },
};
