import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { transformSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { shareBrowser } from '../support/browser.js';
import { needPython, projectPath } from '../support/environment.js';
import { eventually, scrape, streamUrl, subscribe } from '../support/subscriber.js';
import { serveScene, startRun } from './scene.js';

const openPage = shareBrowser();

const TRACK_LINE = /^\d+ \d+ confirmed 4[45]\d\.\d+ 7[78]\d\.\d+$/m;

function start(program, words) {
  const child = spawn(program, words, { cwd: projectPath('.'), env: { ...process.env, NO_COLOR: '1' } });
  onTestFinished(() => void child.kill());
  const seen = { output: '', ended: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (seen.output += text));
  return seen;
}

test('the Python client reads the stream, and ends with the server', async (context) => {
  const python = needPython(context, 'websockets', 'msgpack');
  const run = startRun();
  const reader = start(python, ['-u', 'examples/client.py', streamUrl(await run.origin())]);
  await eventually(() => expect(reader.output).toMatch(TRACK_LINE));
  run.child.kill('SIGTERM');
  expect((await run.ended).code).toBe(0);
  expect((await reader.ended)[0]).toBe(0);
});

function startExample(name, ...words) {
  const { code } = transformSync(readFileSync(projectPath(`examples/${name}.ts`), 'utf8'), { loader: 'ts' });
  return start(process.execPath, ['--input-type=module', '-e', code, 'example', ...words]);
}

test('the TypeScript client reads the stream', async () => {
  const reader = startExample('client', await serveScene().origin());
  await eventually(() => expect(reader.output).toMatch(TRACK_LINE));
});

test.each([
  ['solver', '17.46 18.06'],
  ['stage', 'confirmed 2.0 km'],
  ['source', '6.0 m 30.0°'],
])('the %s example prints %s', async (name, line) => {
  const example = startExample(name);
  await example.ended;
  expect(example.output).toBe(`${line}\n`);
});

test('the serve example streams a recording, with its stage times', async () => {
  const example = startExample('serve', 'test/fixtures/coded-4x4.sigmf-meta', '0');
  await eventually(() => expect(example.output).toMatch(/^http:.*\n/m));
  const [origin] = /^http:.*/m.exec(example.output);
  const reader = await subscribe(origin);
  await eventually(() => expect(reader.frames()[0].detections).not.toEqual([]));
  expect((await scrape(origin))['radar_stage_duration_seconds_count{stage="track"}']).toBeGreaterThan(0);
});

test('the plain page reads the stream', async (context) => {
  const { host } = new URL(await serveScene().origin());
  const files = createServer((_, response) =>
    response
      .writeHead(200, { 'Content-Type': 'text/html' })
      .end(readFileSync(projectPath('examples/client.html'))),
  );
  await once(files.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void files.close());
  const { page } = await openPage(context, `http://127.0.0.1:${files.address().port}/?server=${host}`);
  await eventually(async () =>
    expect(await page.innerText('#tracks')).toMatch(/confirmed (89\d|90\d) m (29|30)\.\d°/),
  );
});
