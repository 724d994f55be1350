import { describe, expect, test } from 'vitest';
import { SCENE, serveScene, shareScene, startRun } from '../cli/scene.js';
import { onPage, pixelsOf, shareBrowser } from '../support/browser.js';
import { eventually, subscribe } from '../support/subscriber.js';

const openPage = shareBrowser();

const AT_REST = [0x7d, 0x88, 0x94];
const [TRACK, ANSWER, TRUTH] = [[0x56, 0xb4, 0xe9], [0xf5, 0xb3, 0x42], [0xe7, 0x9f, 0xd0]]; // prettier-ignore

async function open(context, run = serveScene(), viewport = undefined) {
  const origin = await run.origin();
  const opened = await openPage(context, origin, viewport);
  const shows = (selector, pattern) =>
    onPage(async () => expect(await opened.page.innerText(selector)).toMatch(pattern));
  await shows('#figure-tracks', /^1$/);
  return { ...opened, run, origin, shows };
}

describe('on a run that no one controls', () => {
  const run = { origin: shareScene() };

  test('draws a target at 30° to the right, explains it, and fetches nothing from elsewhere', async (context) => {
    const { page, complaints, requests, origin, shows } = await open(context, run);
    await shows('#tracks', /(89\d|90\d)\s+(29|30)\..*confirmed/);
    await shows('#verdict', /MBMP finds 1 target/);
    await shows('#figure-p50', /\d ms/);
    const mark = await onPage(async () => {
      const found = await pixelsOf(page, '#plan', TRACK);
      expect(found.count).toBeGreaterThan(20);
      return found;
    });
    expect(mark.x).toBeGreaterThan(0.55);
    for (const plot of ['#tree', '#spectrum', '#elements']) {
      await onPage(async () => expect((await pixelsOf(page, plot, ANSWER)).count, plot).toBeGreaterThan(5));
    }

    expect((await pixelsOf(page, '#plan', TRUTH)).count).toBe(0);
    await page.check('#truth');
    await onPage(async () => expect((await pixelsOf(page, '#plan', TRUTH)).x).toBeCloseTo(mark.x, 1));

    const box = await page.locator('#plan').boundingBox();
    await page.mouse.click(box.x + mark.x * box.width, box.y + mark.y * box.height);
    await page.locator('#unselect').waitFor();
    await page.press('#plan', 'ArrowRight');
    await page.press('#plan', '+');
    await onPage(async () => expect((await pixelsOf(page, '#plan', TRACK)).x).not.toBeCloseTo(mark.x, 2));
    await page.click('#zoom-reset');
    await onPage(async () => expect((await pixelsOf(page, '#plan', TRACK)).x).toBeCloseTo(mark.x, 2));
    await page.press('#detections-tab', 'Enter');
    await shows('#detections', /^1\s+(89\d|90\d)\s+(29|30)\./);
    await page.press('#threshold', 'End');
    await shows('#detection-count', /^0 of \d+ detection/);
    await page.click('#map', { position: { x: 70, y: 30 } });
    await shows('#focus', /^The cell/);

    expect(requests.filter((url) => !url.startsWith(origin))).toEqual([]);
    expect((await fetch(origin)).headers.get('content-security-policy')).toMatch(
      /^default-src 'none'; script-src 'self';/,
    );
    expect(complaints).toEqual([]);
  });

  test('fits a phone', async (context) => {
    const { page } = await open(context, run, { width: 390, height: 844 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  });
});

test('every control has its effect', async (context) => {
  const { page, complaints, origin, shows } = await open(context);
  const { messages, frames } = await subscribe(origin, '?topics=frame,truth,state');
  const latest = (type, check) =>
    eventually(() => check(messages.findLast((message) => message.type === type)));
  const enter = async (selector, text) => {
    await page.fill(selector, text);
    await page.press(selector, 'Tab');
  };

  await shows('#score-rows', /Now.*SNR 0 dB\s+100.0%\s+0.\d\d\s+[\d.]+ m\s+([4-9]\d|\d{3})/);
  await page.locator('#snr').fill('20');
  await shows('#score-rows', /Now.*SNR \+20 dB.*\s+Before.*SNR 0 dB\s+100.0%/);
  await latest('truth', ({ targets }) => expect(targets[0].snrDb).toBe(10));
  await latest('frame', ({ detections }) => expect(detections[0].snrDb).toBeGreaterThan(40));
  await page.click('#add-target');
  await shows('#figure-tracks', /^2$/);
  await page.click('#remove-target');
  await shows('#figure-tracks', /^1$/);

  await enter('#branches', '3, 2, 1');
  await latest('state', ({ branches }) => expect(branches).toEqual([3, 2, 1]));
  // The tree is pruned, so its count of nodes varies. It must still find the target.
  const branchedAt = frames().length;
  await eventually(() => expect(frames().length).toBeGreaterThan(branchedAt + 1));
  await latest('frame', ({ searchNodes, detections }) => {
    const [{ azimuthDeg }] = messages.findLast(({ type }) => type === 'truth').targets;
    expect(searchNodes).toBeGreaterThanOrEqual(1);
    expect(detections).toMatchObject([{ azimuthDeg: expect.closeTo(azimuthDeg, 0) }]);
  });
  await enter('#branches', '0');
  await shows('#control-note', /Not changed/);
  await enter('#branches', 'adaptive');
  await latest('state', (state) => expect(state).not.toHaveProperty('branches'));

  await page.click('#pause');
  await shows('#status', /Paused/);
  await page.click('#pause');
  await shows('#status', /Live/);
  const pausedAt = frames().length;
  await eventually(() => expect(frames().length).toBeGreaterThan(pausedAt));

  await enter('#transmitters', '3');
  await shows('#summary', /3 TX × 4 RX/);
  await enter('#receivers', '5');
  await shows('#summary', /3 TX × 5 RX/);
  const { txPositions } = messages.findLast(({ type }) => type === 'hello').radar;
  await page.click('#new-array');
  await latest('hello', ({ radar }) => expect(radar.txPositions).not.toEqual(txPositions));
  await page.selectOption('#scenario', 'paper');
  await shows('#summary', /5 TX × 5 RX/);
  await shows('#verdict', /MBMP finds 5 targets/);
  expect(complaints).toEqual([]);
}, 120_000);

test('switches to the planar and the wide array, and explains their tracks', async (context) => {
  const { page, complaints, shows } = await open(context);
  for (const [scenario, plan] of [
    ['planar', /6 TX × 8 RX/],
    ['default', /8 TX × 8 RX/],
    ['wide', /6 TX × 8 RX/],
  ]) {
    await page.selectOption('#scenario', scenario);
    await shows('#summary', plan);
    await shows('#figure-tracks', /^1[1-3]$/);
    await shows('#verdict', /MBMP finds \d target/);
  }
  expect(complaints).toEqual([]);
}, 120_000);

test("draws a raised target's detection on its track, above the radar", async (context) => {
  const radar = { ...SCENE.radar, txHeights: [0, 1.3], rxHeights: [0, 0.5, 1.7, 0.9] };
  const targets = [{ rangeM: 1500, azimuthDeg: 10, elevationDeg: 50, snrDb: 0 }];
  const { page } = await open(context, serveScene([], { radar, simulator: { ...SCENE.simulator, targets } }));
  for (const view of ['#plan', '#height']) {
    await onPage(async () => {
      const [track, detection] = [await pixelsOf(page, view, TRACK), await pixelsOf(page, view, AT_REST)];
      expect(Math.abs(detection.y - track.y)).toBeLessThan(0.02);
    });
  }
  expect((await pixelsOf(page, '#height', TRACK)).y).toBeLessThan(0.4);
});

test('says that the link is down, and comes back after a restart', async (context) => {
  const { page, complaints, run, origin, shows } = await open(context, startRun());
  run.child.kill('SIGKILL');
  await shows('#status', /Link down/);
  expect(await page.isVisible('#alert')).toBe(true);
  const targets = [...SCENE.simulator.targets, { rangeM: 400, azimuthDeg: -20, snrDb: -10 }];
  await serveScene(['--port', new URL(origin).port, '--read-only'], {
    ...SCENE,
    simulator: { ...SCENE.simulator, targets },
  }).origin();
  await shows('#figure-tracks', /^2$/);
  await shows('#status', /Live/);
  expect(await page.isDisabled('#pause')).toBe(true);
  // Chromium itself logs each refused connection, and no page can stop it.
  expect(complaints.filter((text) => !/^WebSocket connection to .* failed/.test(text))).toEqual([]);
});

test('asks for the token of a guarded radar, and takes it from the address too', async (context) => {
  const origin = await serveScene(['--token', 's3+cr/et']).origin();
  const { page } = await openPage(context, origin);
  const shows = (selector, text) =>
    onPage(async () => expect(await page.innerText(selector)).toContain(text));
  for (const [note, token] of [
    ['needs its token', 'wrong'],
    ['was refused', 's3+cr/et'],
  ]) {
    await shows('#token-note', note);
    await page.fill('#token', token);
    await page.press('#token', 'Enter');
  }
  await shows('#status', 'Live');
  await page.close();
  const { page: other } = await openPage(context, `${origin}/#token=s3+cr/et`);
  await onPage(async () => expect(await other.innerText('#status')).toContain('Live'));
  expect(other.url()).toBe(`${origin}/`);
});
