// Random scenes through the whole pipeline, held against their truth. Nothing here knows how the detector works.
import { createRandom } from '../../src/numerics/random.js';
import { pipeline } from '../../src/pipeline.js';
import { chirpRadar, codedRadar, makePulses, through } from '../support/echoes.js';

const LIGHT = 299_792_458;

export const radars = {
  coded: { ...codedRadar, waveform: { kind: 'zadoff-chu', chips: 64, chipRateHz: 5e6 } },
  // Its Doppler is a good share of a cycle over one code.
  slowCoded: { ...codedRadar, waveform: { kind: 'zadoff-chu', chips: 64, chipRateHz: 1.6e5 } },
  fmcw: chirpRadar,
  padded: { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 20 } },
  // Whole wavelengths apart, so that sines one apart look alike.
  wideSpaced: { ...chirpRadar, txPositions: [0, 4], rxPositions: [0, 1, 2, 3] },
  longFmcw: { ...chirpRadar, waveform: { ...chirpRadar.waveform, samples: 64 } },
  fmcw4x8: {
    ...chirpRadar,
    txPositions: [0, 11.5, 4, 19],
    rxPositions: [0, 0.5, 1.5, 3, 5, 7.5, 8.5, 10.5],
    waveform: { ...chirpRadar.waveform, samples: 16 },
  },
};

/** The resolution in range and in sine, and the unambiguous speed. */
function unitsOf({ waveform, carrierHz, pulseRateHz, txPositions, rxPositions }) {
  const { chipRateHz, slopeHzPerSecond, samples, sampleRateHz } = waveform;
  const span = (positions) => Math.max(...positions) - Math.min(...positions);
  const sweptHz = chipRateHz ? 0 : (slopeHzPerSecond * samples) / sampleRateHz;
  return {
    cellM: LIGHT / (2 * (chipRateHz ?? sweptHz)),
    beamwidth: 1 / (span(txPositions) + span(rxPositions) + 0.5),
    speedMps: (LIGHT * pulseRateHz) / (4 * (carrierHz + sweptHz / 2)),
  };
}

/**
 * One window for each trial. `scene.targets(uniform, beamwidth)` draws that trial's targets:
 * - `cell`, `sine` and `speed`: its place in mid-window, in range cells and in unambiguous speeds;
 * - `snrDb`: in one snapshot, over all channels;
 * - `crossing`: beamwidths crossed in the window;
 * - `jitter`: the rms of a phase drawn anew for each pulse, in radians;
 * - `isClutter`: it need not be found;
 * - `isUnseen`: it must not be found.
 */
function record(radar, scene) {
  const { trials = 12, window = { snapshots: 4, dopplerBins: 8 }, phaseErrorDeg = 0, seed = 1 } = scene;
  const { cellM, beamwidth, speedMps } = unitsOf(radar);
  const { txPositions, rxPositions, waveform, pulseRateHz } = radar;
  const count = window.snapshots * window.dopplerBins;
  const middleSeconds = count / pulseRateHz / 2;
  // Each Hann taper costs a factor of 1.5.
  const gain =
    (txPositions.length *
      rxPositions.length *
      (waveform.chips ?? waveform.samples) *
      Math.max(1, window.dopplerBins / 1.5)) /
    1.5;
  const random = createRandom(seed);
  const truths = [];
  const pulses = [];
  for (let trial = 0; trial < trials; trial++) {
    const truth = scene.targets(random.uniform, beamwidth);
    const targets = truth.map(({ cell, sine, speed, snrDb, crossing = 0, jitter = 0 }) => {
      const phase = random.uniform(0, 2 * Math.PI);
      return {
        rangeM: cell * cellM - speed * speedMps * middleSeconds,
        sine: sine - (crossing * beamwidth) / 2,
        sinePerSecond: (crossing * beamwidth) / (2 * middleSeconds),
        rangeRateMps: speed * speedMps,
        amplitude: Math.sqrt(10 ** (snrDb / 10) / gain),
        phaseOf: () => phase + jitter * random.normal(),
      };
    });
    const errors = txPositions.map(() =>
      rxPositions.map(() => (random.normal() * phaseErrorDeg * Math.PI) / 180),
    );
    const phaseOf = (tx, rx) => (scene.isByAntenna ? errors[tx][0] + errors[0][rx] : errors[tx][rx]);
    const errorOf = (tx, rx) => [scene.gainOf?.(tx, rx) ?? 1, phaseOf(tx, rx)];
    const options = { noise: scene.noise ?? 1, seed: 1000 * seed + trial, errorOf };
    for (const { samples } of makePulses(radar, targets, count, options)) {
      scene.spoil?.(samples, rxPositions.length);
      pulses.push({ index: pulses.length, samples });
    }
    truths.push(truth);
  }
  return { pulses, truths, settings: { ...scene.settings, window } };
}

/**
 * A target is found by a detection within half a range cell, half a beamwidth and half a Doppler bin of it. Any other
 * detection is a ghost, unless it lies in clutter. `rms(key)` is that of one error of the finds.
 */
function score(radar, scene, { pulses, truths, settings }) {
  const { cellM, beamwidth, speedMps } = unitsOf(radar);
  const frames = through(pulses, pipeline(radar, settings));
  const speedReach = 1 / Math.max(8, settings.window.dopplerBins);
  const result = { missed: 0, ghosts: 0, errors: [] };
  truths.forEach((truth, trial) => {
    const left = new Set(frames[trial].detections);
    for (const target of truth.filter(({ isClutter, isUnseen }) => !isClutter && !isUnseen)) {
      const [nearest] = [...left]
        .map((found) => {
          const cell = found.rangeM / cellM - target.cell;
          const beam = (found.sine - target.sine) / beamwidth;
          const unfolded = found.rangeRateMps / speedMps - target.speed;
          const speed = scene.mayAlias ? unfolded - 2 * Math.round(unfolded / 2) : unfolded;
          const gap = Math.max(
            2 * Math.abs(cell),
            2 * Math.abs(beam),
            target.jitter > 1 ? 0 : Math.abs(speed) / speedReach,
          );
          return { found, gap, cell, beam, speed };
        })
        .sort((one, other) => one.gap - other.gap);
      if (!(nearest?.gap < 1)) {
        result.missed++;
        continue;
      }
      const { found, cell, beam, speed } = nearest;
      left.delete(found);
      result.errors.push({
        cell,
        beam,
        speed,
        snrDb: found.snrDb - target.snrDb,
        rangeSigmas: (cell * cellM) / found.rangeSigmaM,
        sineSigmas: (beam * beamwidth) / found.sineSigma,
        speedSigmas: (speed * speedMps) / found.rangeRateSigmaMps,
      });
    }
    const isInClutter = ({ rangeM, rangeRateMps }) =>
      truth.some(
        ({ isClutter, cell, speed }) =>
          isClutter &&
          Math.abs(rangeM / cellM - cell) < 0.6 &&
          Math.abs(rangeRateMps / speedMps - speed) < speedReach,
      );
    result.ghosts += [...left].filter((found) => !isInClutter(found)).length;
  });
  const rms = (key) =>
    Math.sqrt(result.errors.reduce((sum, error) => sum + error[key] ** 2, 0) / result.errors.length);
  return {
    missed: result.missed,
    ghosts: result.ghosts,
    rms,
    most: Math.max(...frames.map(({ detections }) => detections.length)),
    nodes: frames.reduce((sum, { searchNodes }) => sum + searchNodes, 0) / frames.length,
  };
}

/** How the detections fall short of what the scene asks. */
export function faultsOf(radar, scene) {
  const { missed, ghosts, rms, most, nodes } = score(radar, scene, record(radar, scene));
  return [
    ...(missed > (scene.mostMissed ?? 0) ? [`${missed} missed`] : []),
    ...(ghosts > (scene.mostGhosts ?? 0) ? [`${ghosts} ghosts`] : []),
    ...(most > (scene.mostDetections ?? Infinity) ? [`${most} detections in a frame`] : []),
    ...(nodes > (scene.mostNodes ?? Infinity) ? [`${nodes} nodes a frame`] : []),
    ...Object.entries<number>(scene.within ?? {})
      .filter(([key, limit]) => !(rms(key) <= limit))
      .map(([key, limit]) => `the rms error in ${key} is ${rms(key)}, over ${limit}`),
  ];
}
