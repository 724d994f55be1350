import { azimuthDegOf, DEGREES_PER_RADIAN } from '../array/angles.js';
import { LIGHT_SPEED_MPS } from '../waveforms/radar.js';
import type { Interval, TargetSettings } from './simulator.js';
import type { Settings } from './schema.js';

const PAPER = { elements: 5, chips: 256, chipRateHz: 5e6, rangeBin: 30 };
const PAPER_RANGE_M = (PAPER.rangeBin * LIGHT_SPEED_MPS) / (2 * PAPER.chipRateHz);
/** Its 20 dB are those of a unit-norm atom, which sums every chip of every channel. The range taper gives up a third. */
const PAPER_SNR_DB = 20 + 10 * Math.log10(1.5) - 10 * Math.log10(PAPER.chips * PAPER.elements ** 2);

/** The paper's set-up: five fluctuating targets at rest on its grid, in one range bin, at 20 dB. */
function paper(): Settings {
  const { elements, chips, chipRateHz } = PAPER;
  return {
    radar: { pulseRateHz: 150, waveform: { kind: 'zadoff-chu', chips, chipRateHz }, propagation: 'plane' },
    window: { snapshots: 5, dopplerBins: 1 },
    simulator: {
      array: { transmitters: elements, receivers: elements, apertureWavelengths: 250 },
      targets: [-0.656, -0.24, 0.056, 0.344, 0.712].map((sine) => ({
        rangeM: PAPER_RANGE_M,
        azimuthDeg: azimuthDegOf(sine),
        snrDb: PAPER_SNR_DB,
        fluctuating: true,
      })),
    },
  };
}

/** The same with one snapshot, on an array as it falls, and in random directions. One branch often goes astray here. */
function crowded(): Settings {
  const { radar, simulator } = paper();
  return {
    radar: { ...radar, pulseRateHz: 20 },
    window: { snapshots: 1, dopplerBins: 1 },
    simulator: {
      array: { ...simulator?.array, draws: 1 },
      randomTargets: {
        count: 5,
        formation: 5,
        widestGap: 45,
        rangeM: [PAPER_RANGE_M - 0.5, PAPER_RANGE_M + 0.5],
        azimuthDeg: [-70, 70],
        speedMps: [0, 0],
        snrDb: [PAPER_SNR_DB, PAPER_SNR_DB],
        lifetimeSeconds: 20,
        fluctuating: true,
      },
    },
  };
}

/** Two pairs that meet at 5 s and every 2 minutes after: one across the beam, at like range rates, and one along it. */
function crossing(): Settings {
  const turnRateDegPerSecond = 3;
  const turnRadiansPerSecond = turnRateDegPerSecond / DEGREES_PER_RADIAN;
  /** On a circle that passes through the point at 5 s, with that heading. */
  const through = (xM: number, yM: number, headingDeg: number, speedMps: number): TargetSettings => {
    const [end, start] = [headingDeg, headingDeg - 5 * turnRateDegPerSecond].map(
      (deg) => deg / DEGREES_PER_RADIAN,
    );
    const radiusM = speedMps / turnRadiansPerSecond;
    return {
      xM: xM - radiusM * (Math.cos(start) - Math.cos(end)),
      yM: yM - radiusM * (Math.sin(end) - Math.sin(start)),
      vxMps: speedMps * Math.sin(start),
      vyMps: speedMps * Math.cos(start),
      turnRateDegPerSecond,
    };
  };
  const targets = [
    through(0, 1200, 80, 12),
    through(0, 1200, -80, 12),
    through(900, 2000, 40, 10),
    through(900, 2000, 190, 10),
  ];
  return { simulator: { targets } };
}

/** Five abreast in one cell, which a beamformer shows among sidelobes as high as the weaker ones. */
function formation(): Settings {
  const targets = [-22, -30, -24, -31, -26].map((snrDb, at) => ({
    xM: 200 + 22 * at,
    yM: 1500 - 3.6 * at,
    vyMps: 6,
    turnRateDegPerSecond: 6,
    snrDb,
  }));
  return { simulator: { targets } };
}

/** A target 25 dB below its neighbour in the same cell, far under that one's sidelobes. */
function weakBesideStrong(): Settings {
  const together = { vyMps: 3, turnRateDegPerSecond: 9 };
  const targets = [
    { rangeM: 1500, azimuthDeg: -8, snrDb: -8, ...together },
    { rangeM: 1500, azimuthDeg: -3, snrDb: -33, ...together },
  ];
  return { simulator: { targets } };
}

/** Six transmitters and eight receivers at 77 GHz, in 20 bursts a second of 16 loops, among targets at a walk. */
function millimetreWave(
  aperture: { apertureWavelengths: number; heightWavelengths?: number },
  rangeM: Interval,
): Settings {
  const [transmitters, chirpSeconds] = [6, 60e-6];
  return {
    radar: {
      carrierHz: 77e9,
      pulseRateHz: 1 / (transmitters * chirpSeconds),
      pulsesPerBurst: 16,
      burstRateHz: 20,
      waveform: { kind: 'fmcw-tdm', samples: 256, sampleRateHz: 5e6, slopeHzPerSecond: 30e12 },
    },
    simulator: {
      array: { transmitters, receivers: 8, ...aperture },
      randomTargets: { rangeM, snrDb: [-25, -5], speedMps: [0.3, 1.5], lifetimeSeconds: 15 },
    },
  };
}

/** A board with two transmitters and four receivers, as it comes: 0.1 rms of gain and of phase, in radians. */
const BOARD = {
  array: { kind: 'uniform', transmitters: 2, receivers: 4 },
  impairments: { gainErrorDb: 0.87, phaseErrorDeg: 5.73, phaseNoiseDeg: 0.5, converterOffset: 2 },
} as const;

/** Three walkers in a furnished room with a wall. Range bins of 8.5 cm reach 10.9 m, and Doppler bins of 0.13 m/s, 4.1 m/s. */
const room = (): Settings => ({
  radar: {
    carrierHz: 60.5e9,
    pulseRateHz: 1 / (2 * 150e-6),
    pulsesPerBurst: 64,
    burstRateHz: 10,
    waveform: { kind: 'fmcw-tdm', samples: 128, sampleRateHz: 4e6, slopeHzPerSecond: 55e12 },
  },
  simulator: { ...BOARD, objects: { walkers: 3, stopping: 1, furniture: 120, wall: { xM: 3.2 } } },
  track: { objects: 'people' },
});

/** Four point targets in a furnished room with rough walls, before a 3 × 4 board that nobody has calibrated. */
const dense = (): Settings => ({
  radar: {
    carrierHz: 77e9,
    pulseRateHz: 1 / (3 * 100e-6),
    pulsesPerBurst: 64,
    burstRateHz: 10,
    waveform: { kind: 'fmcw-tdm', samples: 128, sampleRateHz: 4e6, slopeHzPerSecond: 60e12 },
  },
  simulator: {
    array: { kind: 'uniform', transmitters: 3, receivers: 4 },
    randomTargets: {
      count: 4,
      formation: 0,
      rangeM: [1.5, 6],
      azimuthDeg: [-30, 30],
      speedMps: [0.4, 1.2],
      snrDb: [-20, -5],
    },
    objects: { furniture: 60, snrDb: -22 },
    surfaces: [
      { from: { xM: -3.2, yM: 7.5 }, to: { xM: 3.5, yM: 7.5 }, snrDb: 3, specularShare: 0.3 },
      { from: { xM: -3.2, yM: 0.5 }, to: { xM: -3.2, yM: 7.5 }, snrDb: -3 },
      { from: { xM: 3.5, yM: 0.5 }, to: { xM: 3.5, yM: 7.5 }, snrDb: -3 },
    ],
    impairments: {
      gainErrorDb: 1.5,
      phaseErrorDeg: 20,
      drift: { gainDb: 0.2, phaseDeg: 3 },
      leakage: { snrDb: 18, rangeM: 0.04, falloffDbPerOctave: 12 },
      phaseNoiseDeg: 0.2,
      converterOffset: 2,
    },
  },
});

/** Four cars on two lanes beside the radar. Range bins of 39 cm reach 100 m, and Doppler bins of 0.5 m/s, 16 m/s. */
const road = (): Settings => ({
  radar: {
    carrierHz: 77e9,
    pulseRateHz: 1 / (2 * 30e-6),
    pulsesPerBurst: 64,
    burstRateHz: 15,
    waveform: { kind: 'fmcw-tdm', samples: 256, sampleRateHz: 10e6, slopeHzPerSecond: 15e12 },
  },
  simulator: {
    ...BOARD,
    objects: { vehicles: 4, furniture: 30, xM: [-8.5, -1.5], yM: [8, 70], radarHeightM: 0.7, snrDb: -10 },
  },
  track: { objects: 'vehicles' },
});

/** Named scenarios, for a user's own settings to be merged over. The defaults are the reference load. */
export const presets = {
  default: {},
  paper: paper(),
  crowded: crowded(),
  crossing: crossing(),
  formation: formation(),
  'weak-beside-strong': weakBesideStrong(),
  planar: millimetreWave({ apertureWavelengths: 40, heightWavelengths: 40 }, [3, 22]),
  wide: millimetreWave({ apertureWavelengths: 250 }, [9, 22]),
  room: room(),
  road: road(),
  dense: dense(),
} satisfies Record<string, Settings>;

export type PresetName = keyof typeof presets;
