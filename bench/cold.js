// The whole pipeline from a cold start, in processor time. Each run is a new process, held to one core where
// `taskset` exists. Its clock starts before the pipeline is built, with the pulses already in memory.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { lastValueFrom, map, range, toArray } from 'rxjs';
import { loadSettings } from '../dist/src/config/load.js';
import { presets } from '../dist/src/config/presets.js';
import { openRecording, pipeline } from '../dist/src/index.js';
import { baseline, milliseconds, quantile, record, withSamples } from './support.js';

const SELF = fileURLToPath(import.meta.url);
const TURNS = 5;
const CASCADE = {
  radar: { ...presets.wide.radar, pulseRateHz: 1 / (12 * 60e-6), pulsesPerBurst: 64, burstRateHz: 10 },
  simulator: {
    array: { transmitters: 12, receivers: 16, apertureWavelengths: 86 },
    randomTargets: { count: 50, rangeM: [3, 22], snrDb: [-25, -5], speedMps: [0.3, 1.2] },
  },
};
const CASCADE_TRANSFORMS = { work: 'transforms', shape: [64, 12, 256, 16] };

async function runHere(path, repeats) {
  const recording = openRecording(path);
  const pulses = await lastValueFrom(recording.pulses().pipe(toArray()));
  const stages = {};
  const onStageTimes = (times) => {
    for (const stage in times) stages[stage] = (stages[stage] ?? 0) + times[stage];
  };
  let [frames, detections] = [0, 0];
  const before = process.cpuUsage();
  await range(0, repeats * pulses.length)
    .pipe(
      map((index) => ({ index, samples: pulses[index % pulses.length].samples })),
      pipeline({ ...recording.radar, propagation: 'exact' }, recording.settings, { onStageTimes }),
    )
    .forEach((frame) => {
      frames++;
      detections += frame.detections.length;
    });
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6 / frames, frames, detections: detections / frames, stages };
}

function runCold(path, repeats) {
  const core = /: (\d+)/.exec(spawnSync('taskset', ['-cp', process.pid], { encoding: 'utf8' }).stdout)?.[1];
  const [program, ...words] = [
    ...(core ? ['taskset', '-c', core] : []),
    process.execPath,
    SELF,
    path,
    repeats,
  ];
  const { status, stdout, stderr } = spawnSync(program, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`the pipeline failed on ${path}: ${stderr}`);
  return JSON.parse(stdout);
}

/** The two take turns, and the turn with the median ratio is shown. `pulses` scales a baseline given by the pulse. */
function compare(name, path, repeats, baselineName, request, pulses = 1) {
  const turns = Array.from({ length: TURNS }, () => {
    const ours = runCold(path, repeats);
    const theirs = pulses * (baseline('scipy', request)?.seconds ?? NaN);
    return { ...ours, theirs, ratio: ours.seconds / theirs };
  }).sort((one, other) => one.ratio - other.ratio);
  const { seconds, frames, detections, stages, theirs, ratio } = turns[TURNS >> 1];
  const ratios = turns.map((turn) => turn.ratio);
  const spread = [0, 1].map((share) => quantile(ratios, share).toFixed(2)).join(' to ');
  const beside = ratio
    ? `; ${baselineName} ${milliseconds(theirs)}; ours takes ${ratio.toFixed(2)} of that (${spread})`
    : '';
  console.log(`${name}, first ${frames} frames: ${milliseconds(seconds)} each${beside}`);
  const total = Object.values(stages).reduce((sum, each) => sum + each);
  const shares = Object.entries(stages).map(
    ([stage, each]) => `${stage} ${((100 * each) / total).toFixed(0)}%`,
  );
  console.log(`  ${detections.toFixed(0)} detections a frame; ${shares.join(', ')}`);
}

function compareSimulated(name, settings, seconds, ...rest) {
  const { folder, path } = record(settings, seconds);
  try {
    compare(name, path, ...rest);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function benchCold() {
  const front = { work: 'front', shape: [1024, 8, 8, 8, 8] };
  compareSimulated('reference load', {}, 4.8, 1, "SciPy's front alone", front, 64);
  for (const repeats of [1, 5])
    compareSimulated('12×16 cascade', CASCADE, 1, repeats, "SciPy's transforms", CASCADE_TRANSFORMS);
}

/** A room of 300 echoes, with rough walls and leakage, before the cascade. */
export function benchCascadeRoom() {
  const room = loadSettings(fileURLToPath(new URL('scenes/cascade-room.yaml', import.meta.url)));
  compareSimulated('a room before the cascade', room, 1, 1, "SciPy's transforms", CASCADE_TRANSFORMS);
}

/** The `room` preset's first ten seconds, as a share of real time. */
export function benchRoom() {
  const { folder, path } = record(presets.room, 10);
  try {
    const turns = Array.from({ length: TURNS }, () => runCold(path, 1));
    const shares = turns.map(({ seconds }) => seconds * presets.room.radar.burstRateHz);
    const [least, median, most] = [0, 0.5, 1].map((share) => quantile(shares, share).toFixed(2));
    console.log(
      `room, first ${turns[0].frames} frames: ${median} of real time on one core (${least} to ${most})`,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** One burst of an FMCW radar with a filled line, repeated 100 times, against the usual chain of FFTs and CFAR. */
export async function benchFrame(path) {
  if (!path) return console.log('give a recording of one FMCW burst: npm run bench -- frame=RECORDING');
  const { radar, pulses } = openRecording(path);
  const loops = await lastValueFrom(pulses().pipe(toArray()));
  const shape = [loops.length, radar.txPositions.length, radar.waveform.samples, radar.rxPositions.length];
  await withSamples(loops, (samplesPath) =>
    compare('the recording', path, 100, 'the FFT chain', {
      work: 'chain',
      shape,
      path: samplesPath,
      module: process.env.CHAIN,
    }),
  );
}

if (process.argv[1] === SELF)
  console.log(JSON.stringify(await runHere(process.argv[2], Number(process.argv[3]))));
