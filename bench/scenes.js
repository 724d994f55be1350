// The whole pipeline on exact echoes, with a new random array and scene for each seed.
import { fileURLToPath } from 'node:url';
import { table } from '../dist/src/cli/terminal.js';
import { loadSettings } from '../dist/src/config/load.js';
import { mergeSettings } from '../dist/src/config/merge.js';
import { presets } from '../dist/src/config/presets.js';
import { parseConfig } from '../dist/src/config/schema.js';
import { evaluate } from '../dist/src/experiments/evaluate.js';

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
