// Solves the largest problems that the limits allow, and prints each one's processor time and peak memory.
// It fails if an answer is wrong.
// usage: node bench/largest.js [MAIN_JS ...], to compare with the command of another build.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRandom } from '../dist/src/numerics/random.js';

const REPORT = `process.on('exit', () => console.error('\\n' + JSON.stringify(process.resourceUsage())))`;
const mains = [fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url)), ...process.argv.slice(2)];
const random = createRandom(1);
const listOf = (length, entry) => Array.from({ length }, (_, at) => entry(at));
const digit = () => Math.min(9, Math.floor(Math.abs(4 * random.normal())));

/** One source at a sine of 0.3, in noise. Whole numbers keep the line under its limit of length. */
function snapshotsOf(channels, snapshots) {
  const phases = listOf(snapshots, () => 10 * random.normal());
  const [re, im] = [Math.cos, Math.sin].map((part) =>
    listOf(channels, (row) =>
      phases.map((phase) => Math.round(5 * part(phase + 0.3 * Math.PI * row) + random.normal())),
    ),
  );
  return { positions: listOf(channels, (row) => row / 2), snapshots: { re, im } };
}

function dictionaryOf(channels, atoms) {
  const re = listOf(channels, () => listOf(atoms, digit));
  return { dictionary: { re }, snapshots: { re: re.map((row) => row[777]) }, targets: 1 };
}

const [SOURCE, ATOM] = [/^{"detections":\[{"sine":0\.(29999|30000)[^}]*}]/, /"gridIndex":777}]/];
const PROBLEMS = [
  ['solve', 'snapshots of 1,024 × 2,049', () => snapshotsOf(1024, 2049), SOURCE],
  ['solve', 'snapshots of 128 × 65,536', () => snapshotsOf(128, 65_536), SOURCE],
  ['solve', 'a dictionary of 260 × 65,536', () => dictionaryOf(260, 65_536), ATOM],
  ['solve', 'a dictionary of 512 × 65,536', () => dictionaryOf(512, 65_536), ATOM],
  ['certify', 'a dictionary of 260 × 65,536', () => dictionaryOf(260, 65_536), /"branchesNeeded":\d/],
];

const folder = mkdtempSync(join(tmpdir(), 'mbmp-largest-'));
try {
  for (const [command, name, create, answer] of PROBLEMS) {
    const path = join(folder, 'problem.jsonl');
    writeFileSync(path, JSON.stringify(create()));
    for (const main of mains) {
      const words = ['--import', `data:text/javascript,${REPORT}`, main, command, path];
      const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
      const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1));
      const cost = `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s, ${Math.round(maxRSS / 1024)} MiB`;
      console.log(`${command}, ${name}, ${main}: ${cost}\n  ${stdout.trim().slice(0, 110)}`);
      if (status !== 0 || !answer.test(stdout)) process.exitCode = 1;
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
