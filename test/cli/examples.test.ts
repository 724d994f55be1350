// Today's examples and those of each release, run against today's product.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { transformSync } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { shareBrowser } from '../support/browser.js';
import { resultsOf, startCommand } from '../support/cli.js';
import { needPython, projectPath, RELEASES } from '../support/environment.js';
import { eventually, scrape, streamUrl, subscribe } from '../support/subscriber.js';
import { serveScene, shareScene } from './scene.js';

const openPage = shareBrowser();

const TRACK_LINE = /^\d+ \d+ confirmed 4[45]\d\.\d+ 7[78]\d\.\d+$/m;

const FOLDERS = ['examples', ...RELEASES.map((release) => `test/fixtures/released/${release}/examples`)];
const read = (path) => readFileSync(projectPath(path), 'utf8');
const tested = new Set<string>();

/** The path of each different copy of an example. Copies that match, with the files beside them, need only one run. */
function copiesOf(...names: string[]) {
  for (const name of names) tested.add(name);
  const folders = FOLDERS.filter((folder) => existsSync(projectPath(`${folder}/${names[0]}`)));
  const texts = folders.map((folder) => names.map((name) => read(`${folder}/${name}`)).join());
  return folders.filter((_, at) => texts.indexOf(texts[at]) === at).map((folder) => `${folder}/${names[0]}`);
}

function start(program, words) {
  const child = spawn(program, words, { cwd: projectPath('.'), env: { ...process.env, NO_COLOR: '1' } });
  onTestFinished(() => void child.kill());
  const seen = { output: '', ended: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (seen.output += text));
  return seen;
}

test.for(copiesOf('client.py'))('%s reads the stream, and ends with the server', async (path, context) => {
  const python = needPython(context, 'websockets', 'msgpack');
  const run = serveScene();
  const reader = start(python, ['-u', path, streamUrl(await run.origin())]);
  await eventually(() => expect(reader.output).toMatch(TRACK_LINE));
  run.stop();
  expect((await run.ended).code).toBe(0);
  expect((await reader.ended)[0]).toBe(0);
});

function startExample(path, ...words) {
  const { code } = transformSync(read(path), { loader: 'ts' });
  return start(process.execPath, ['--input-type=module', '-e', code, 'example', ...words]);
}

describe('against one run', () => {
  const sharedOrigin = shareScene();

  test.for(copiesOf('client.ts'))('%s reads the stream', async (path) => {
    const reader = startExample(path, await sharedOrigin());
    await eventually(() => expect(reader.output).toMatch(TRACK_LINE));
  });

  test.for(copiesOf('client.html'))('%s reads the stream', async (path, context) => {
    const { host } = new URL(await sharedOrigin());
    const files = createServer((_, response) =>
      response.writeHead(200, { 'Content-Type': 'text/html' }).end(read(path)),
    );
    await once(files.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void files.close());
    const { page } = await openPage(context, `http://127.0.0.1:${files.address().port}/?server=${host}`);
    await eventually(async () =>
      expect(await page.innerText('#tracks')).toMatch(/confirmed (89\d|90\d) m (29|30)\.\d°/),
    );
  });
});

test.each(
  [
    ['solver', '17.46 18.06'],
    ['stage', 'confirmed 2.0 km'],
    ['source', '6.0 m 30.0°'],
  ].flatMap(([name, line]) => copiesOf(`${name}.ts`).map((path) => [path, line])),
)('%s prints %s', async (path, line) => {
  const example = startExample(path);
  await example.ended;
  expect(example.output).toBe(`${line}\n`);
});

test.for(copiesOf('serve.ts'))('%s streams a recording, with its stage times', async (path) => {
  const example = startExample(path, 'test/fixtures/coded-4x4.sigmf-meta', '0');
  await eventually(() => expect(example.output).toMatch(/^http:.*\n/m));
  const [origin] = /^http:.*/m.exec(example.output);
  const reader = await subscribe(origin);
  await eventually(() => expect(reader.frames()[0].detections).not.toEqual([]));
  expect((await scrape(origin))['radar_stage_duration_seconds_count{stage="track"}']).toBeGreaterThan(0);
});

test.for(copiesOf('feed.py', 'feed.yaml'))(
  '%s is tracked, and again when it has gone away and returned',
  async (path, context) => {
    const python = needPython(context, 'numpy', 'websockets', 'msgpack');
    const origin = await startCommand(
      ['run', '--feed', '--config', projectPath(path.replace(/py$/, 'yaml')), '--port', '0'],
      { warmsFully: true },
    ).origin();
    const { frames } = await subscribe(origin);
    for (let visit = 0; visit < 2; visit++) {
      const sender = spawn(python, [projectPath(path), `${origin.replace('http', 'ws')}/feed`]);
      onTestFinished(() => void sender.kill());
      const before = frames().length;
      await eventually(() => expect(frames().length).toBeGreaterThan(before + 10));
      sender.kill('SIGKILL');
      expect(frames().at(-1).detections).toMatchObject([
        { azimuthDeg: expect.closeTo(30, 0), rangeRateMps: expect.closeTo(5, 0) },
      ]);
    }
    const sequences = frames().map(({ sequence }) => sequence);
    expect(sequences).toEqual([...new Set(sequences)].sort((one, other) => one - other));
  },
);

test.for(copiesOf('snapshots.csv'))('%s is solved', async (path) => {
  const [{ detections }] = await resultsOf('solve', projectPath(path));
  expect(detections.map(({ azimuthDeg }) => Math.round(azimuthDeg))).toEqual([-20, 10, 13]);
});

test.for(copiesOf('room.cfg'))('%s describes a radar', async (path) => {
  expect(await resultsOf('inspect', projectPath(path), '--board', 'iwr6843isk', '--json')).toMatchObject([
    { rangeResolutionM: expect.closeTo(0.0852, 4) },
  ]);
});

test('every example has a test here', () => {
  expect(
    FOLDERS.flatMap((folder) => readdirSync(projectPath(folder))).filter((name) => !tested.has(name)),
  ).toEqual([]);
});
