// npm run accuracy [-- TWO_REFLECTORS.jsonl]: the solver's error rates, with a new random array in each trial,
// and then the pipeline's on exact echoes. npm run accuracy -- TABLE [SEEDS [SECONDS]] gives one of the
// pipeline's tables alone: scenes, variants, objects, or crowded, which takes FRAMES in the place of SECONDS.
import { readFileSync } from 'node:fs';
import { table } from '../dist/src/cli/terminal.js';
import { drawPositions, drawTrial } from '../dist/src/experiments/trial.js';
import { Workspace } from '../dist/src/numerics/workspace.js';
import { createSolverIn } from '../dist/src/solver.js';
import { createRandom } from '../dist/src/numerics/random.js';
import { crowdedTable, objectsTable, scenesTable, variantsTable } from './scenes.js';

const workspace = new Workspace();
const SINE_TOLERANCE = 0.002;
const ON_GRID = { targets: 5, grid: 251 };
const TREE = { branches: [2, 2, 2, 2, 1] };
const CASES = [
  ['on the grid, 5 known, 4×4, 5 snapshots', 100_000, 4, { ...ON_GRID, snapshots: 5 }],
  ['on the grid, 5 known, 5×5, 1 snapshot', 50_000, 5, { ...ON_GRID, snapshots: 1 }],
  ['the paper: [2,2,2,2,1], 4×4', 100_000, 4, { ...ON_GRID, snapshots: 5 }, TREE],
  ['the paper: [2,2,2,2,1], 5×5', 200_000, 5, { ...ON_GRID, snapshots: 5 }, TREE],
  ['the paper: MUSIC, 4×4, 47 dB', 100_000, 4, { ...ON_GRID, snapshots: 5, snrDb: 47 }, { method: 'music' }],
  ['off the grid, 0 to 5 unknown, 6×6, 5 snapshots', 3000, 6, { snapshots: 5 }],
  ['the same, coherent', 3000, 6, { snapshots: 5, coherent: true }],
  ['the same, spread over 25 dB', 3000, 6, { snapshots: 5, spreadDb: 25 }],
  ['the same, 1 snapshot', 3000, 6, { snapshots: 1 }],
  [
    'noise alone at a set rate of 1%, 5 snapshots',
    5000,
    6,
    { targets: 0, snapshots: 5 },
    { falseAlarmRate: 0.01 },
  ],
  ['the same, 1 snapshot', 5000, 6, { targets: 0, snapshots: 1 }, { falseAlarmRate: 0.01 }],
];

function measure(trials, elements, given, options, isNoiseGiven) {
  const random = createRandom(1);
  let [wrong, seconds, squares, bounds] = [0, 0, 0, 0];
  for (let index = 0; index < trials; index++) {
    const scene = { targets: index % 6, snrDb: 20, ...given };
    const positions = drawPositions(random, elements, elements);
    const { snapshots, sines, noisePower } = drawTrial(random, positions, scene);
    const solver = createSolverIn(workspace, { positions, grid: scene.grid });
    const asked = {
      ...options,
      targets: scene.grid && scene.targets,
      noisePower: isNoiseGiven ? noisePower : undefined,
    };
    const startMs = performance.now();
    const { detections, noisePower: assumed } = solver.solve(snapshots, asked);
    seconds += (performance.now() - startMs) / 1000;
    if (
      detections.length !== sines.length ||
      detections.some(({ sine }, at) => Math.abs(sine - sines[at]) > SINE_TOLERANCE)
    ) {
      wrong++;
      continue;
    }
    detections.forEach(({ sine, sineSigma }, at) => {
      squares += (sine - sines[at]) ** 2;
      bounds += (sineSigma ** 2 * noisePower) / assumed;
    });
  }
  const ratio = Math.sqrt(squares / bounds);
  return [
    `${((100 * wrong) / trials).toFixed(4)}%`,
    ratio ? ratio.toFixed(3) : '-',
    `${((1e6 * seconds) / trials).toFixed(0)} µs`,
  ];
}

function subsetsOf(path) {
  const { positions, snapshots } = JSON.parse(readFileSync(path, 'utf8').split('\n')[0]);
  const random = createRandom(1);
  let right = 0;
  for (let trial = 0; trial < 2000; trial++) {
    const kept = new Set();
    while (kept.size < 12) kept.add(random.integer(positions.length));
    const pick = (values) => values.filter((_, at) => kept.has(at));
    const { detections } = createSolverIn(workspace, { positions: pick(positions) }).solve(
      { re: pick(snapshots.re), im: pick(snapshots.im) },
      { targets: 2 },
    );
    if (detections.every(({ azimuthDeg }, at) => Math.abs(azimuthDeg - [0, 7][at]) <= 0.5)) right++;
  }
  const { length } = createSolverIn(workspace, { positions }).solve(snapshots).detections;
  return `two reflectors: ${length} targets from all elements; ${right / 20}% of 2,000 subsets of 12 within 0.5°`;
}

const tableOf = {
  scenes: scenesTable,
  variants: variantsTable,
  objects: objectsTable,
  crowded: crowdedTable,
}[process.argv[2]];
if (tableOf) {
  process.stdout.write(await tableOf(...process.argv.slice(3).map(Number)));
  process.exit();
}

const rows = CASES.flatMap(([name, trials, elements, scene, options]) =>
  (options?.branches || options?.method ? [true] : [true, false]).map((isGiven) => [
    isGiven ? name : '',
    isGiven ? `${trials}` : '',
    isGiven ? 'given' : 'estimated',
    ...measure(trials, elements, scene, options, isGiven),
  ]),
);
process.stdout.write(table([['case', 'trials', 'noise', 'wrong', 'error / bound', 'time'], ...rows]));
if (process.argv[2]) console.log(subsetsOf(process.argv[2]));
process.stdout.write(`\n${await scenesTable()}\n${await variantsTable()}\n${await objectsTable()}`);
