// The whole pipeline on exact echoes, with a new random array and scene for each seed.
import { fileURLToPath } from 'node:url';
import { table } from '../dist/src/cli/terminal.js';
import { loadSettings } from '../dist/src/config/load.js';
import { mergeSettings } from '../dist/src/config/merge.js';
import { presets } from '../dist/src/config/presets.js';
import { parseConfig } from '../dist/src/config/schema.js';
import { evaluate } from '../dist/src/experiments/evaluate.js';
import { sweep } from '../dist/src/experiments/sweep.js';
import { sweepTable } from '../dist/src/cli/sweep.js';

const file = (name) => loadSettings(fileURLToPath(new URL(`scenes/${name}.yaml`, import.meta.url)));
const SCENES = [
  ['the reference load, from 150 m', file('near')],
  ['the same at 20 to 60 m/s', file('fast')],
  ['the same with 20° rms of phase error', file('uncalibrated')],
  ['77 GHz, 6×8, Z = 250, 9 to 22 m', presets.wide],
  ['77 GHz, 6×8, planar, 3 to 22 m', presets.planar],
];

const among = (randomTargets) => ({ simulator: { randomTargets } });
const small = { simulator: { array: { transmitters: 4, receivers: 4 } } };
const byBeamforming = { detect: { method: 'beamforming' } };
const VARIANTS = [
  ['the reference load', {}],
  ['with every target at -44 dB a chip', among({ snrDb: [-44, -44] })],
  ['at -47 dB', among({ snrDb: [-47, -47] })],
  ['by beamforming', byBeamforming],
  ['on 4 × 4 antennas', small],
  ['on 4 × 4, by beamforming', { ...small, ...byBeamforming }],
];

const OBJECT_SCENES = [
  ['three walkers in a room', presets.room],
  ['eight walkers in 30 m²', mergeSettings(presets.room, file('eight-walkers'))],
  ['four cars on a road', presets.road],
];

const percent = (share) => `${(100 * share).toFixed(2)}%`;
const scoreOf = (settings, seeds, durationSeconds) =>
  evaluate(parseConfig(settings), seeds, durationSeconds, { advance() {}, warn() {} });

export async function objectsTable(seeds = 10, durationSeconds = 10) {
  const rows = [['scene', 'frames', 'tracked', 'other tracks a frame', 'id switches', 'rms error, m']];
  for (const [name, settings] of OBJECT_SCENES) {
    const score = await scoreOf(settings, seeds, durationSeconds);
    rows.push([
      name,
      `${score.frames}`,
      percent(score.trackedRate),
      score.otherTracksPerFrame.toFixed(3),
      `${score.idSwitches}`,
      score.positionErrorM.toFixed(3),
    ]);
  }
  return table(rows);
}

/** Five targets in one cell at the paper's 20 dB, off the grid, with a new array and new directions for each seed. */
export async function crowdedTable(seeds = 240, frames = 2) {
  const { maxNodes } = parseConfig().detect;
  const { radar, simulator } = presets.crowded;
  let text = '';
  for (const [name, side, snapshots, nodes, ownSeeds] of [
    ['one snapshot', 5, 1, [1, maxNodes], seeds],
    ['the same, on a quarter of the seeds', 5, 1, [10_000], Math.ceil(seeds / 4)],
    ['five snapshots', 4, 5, [1, maxNodes], seeds],
  ]) {
    // The paper's SNR is that of the whole array, so fewer channels each get more.
    const moreDb = 20 * Math.log10(simulator.array.receivers / side);
    const snrDb = simulator.randomTargets.snrDb.map((db) => db + moreDb);
    const config = parseConfig(
      mergeSettings(presets.crowded, { window: { snapshots }, ...among({ snrDb }) }),
    );
    const seconds = (frames * snapshots) / radar.pulseRateHz;
    const rows = await sweep(config, { antennas: [[side, side]], nodes }, ownSeeds, seconds, () => {});
    text += `${name}\n${sweepTable(rows)}\n`;
  }
  return text;
}

export const variantsTable = (seeds = 20, durationSeconds = 2) =>
  scenesTable(seeds, durationSeconds, VARIANTS);

export async function scenesTable(seeds = 20, durationSeconds = 5, scenes = SCENES) {
  const rows = [['scene', 'frames', 'detected', 'ghosts a frame', 'tracked', 'false tracks a frame']];
  for (const [name, settings] of scenes) {
    const score = await scoreOf(settings, seeds, durationSeconds);
    rows.push([
      name,
      `${score.frames}`,
      percent(score.detectionRate),
      score.ghostsPerFrame.toFixed(3),
      percent(score.trackedRate),
      score.falseTracksPerFrame.toFixed(3),
    ]);
  }
  return table(rows);
}
