// A small radar and one target, light enough to keep pace on a busy machine.
import { afterAll, expect } from 'vitest';
import type { FrameMessage } from '../../src/protocol/messages.js';
import { openSimulation } from '../../src/sources/simulator.js';
import { startCli, startCommand } from '../support/cli.js';
import { temporaryFiles } from '../support/files.js';

export const SCENE = {
  radar: {
    carrierHz: 10e9,
    pulseRateHz: 2000,
    txPositions: [0, 2],
    rxPositions: [0, 0.5, 1, 1.5],
    waveform: { kind: 'zadoff-chu' as const, chips: 128, chipRateHz: 5e6 },
  },
  simulator: { targets: [{ rangeM: 900, azimuthDeg: 30, snrDb: -10 }], maxLagSeconds: 30 },
};

export function expectTarget(frame: FrameMessage | undefined) {
  const track = frame?.tracks.find(({ status }) => status === 'confirmed');
  expect(Math.abs(Number(track?.rangeM) - 900)).toBeLessThan(10);
  expect(Math.abs(Number(track?.azimuthDeg) - 30)).toBeLessThan(1);
}

function runWords(words: string[], scene: object, atEnd = undefined) {
  // The flag must win over the file's port. A sender's samples must wait for cold stages.
  const config = temporaryFiles(
    { 'scene.json': JSON.stringify({ server: { port: 1, feedLagSeconds: 60 }, ...scene }) },
    atEnd,
  );
  return ['run', '--config', config, '--port', '0', ...words];
}

/** Runs a scene in this process. */
export const serveScene = (words: string[] = [], scene: object = SCENE) =>
  startCommand(runWords(words, scene));

/** For a file's top level or a `describe`: gives the origin of one run, which its tests share. */
export function shareScene(scene: object = SCENE) {
  const cleanUps = [];
  const atEnd = (cleanUp) => void cleanUps.unshift(cleanUp);
  afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));
  let origin: Promise<string> | undefined;
  return () => (origin ??= startCommand(runWords([], scene, atEnd), { atEnd }).origin());
}

/** Runs a scene in a process of its own. */
export const startRun = (words: string[] = [], nodeFlags: string[] = [], scene: object = SCENE) =>
  startCli(runWords(words, scene), nodeFlags);

/** The scene's pulses, as a file holds them. */
export async function scenePulses(durationSeconds: number) {
  const pulses: Buffer[] = [];
  await openSimulation(SCENE)
    .pulses({ durationSeconds })
    .forEach(({ samples }) => void pulses.push(Buffer.from(samples.slice().buffer)));
  return pulses;
}

/** The path of a SigMF recording of the scene's radar. */
export function record(pulses: Buffer[]) {
  const global = { 'core:datatype': 'cf32_le', 'core:num_channels': 4, 'mbmp:radar': SCENE.radar };
  return temporaryFiles({
    'scene.sigmf-meta': JSON.stringify({ global, captures: [], annotations: [] }),
    'scene.sigmf-data': Buffer.concat(pulses),
  });
}

export const recordScene = async (seconds: number) => record(await scenePulses(seconds));

/** Makes the pipeline's thread take this long over each of its frames in a span, whatever the machine. */
export const slowing = (first, end, ms) =>
  temporaryFiles({
    'slow.cjs': `const { parentPort, threadId } = require('node:worker_threads');
      const post = parentPort?.postMessage.bind(parentPort);
      if (threadId === 1) parentPort.postMessage = (news) => {
        post(news);
        const { type, sequence } = news.message ?? {};
        if (type === 'frame' && sequence >= ${first} && sequence < ${end})
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms});
      };`,
  });
