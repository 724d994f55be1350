import { spawnSync } from 'node:child_process';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, type TestContext } from 'vitest';
import { needProgram } from './environment.js';
import { eventually } from './subscriber.js';

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (name) => `--disable-${name}`,
);
/** The address bar's own pages, which nobody sees, cost as much as ours. */
const UNSEEN = 'WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,SpareRendererForSitePerProcess';
/** Our list replaces Playwright's, so it repeats the features that would reach the network or hold a paint back. */
const UNWANTED =
  'MediaRouter,OptimizationHints,NetworkTimeServiceQuerying,AimEnabled,PreconnectToSearch,HttpsUpgrades,LensOverlay,PaintHolding';

function launch(context: TestContext) {
  const name = needProgram(context, ['chromium', 'chromium-browser']);
  const executablePath = spawnSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).stdout.trim();
  return chromium.launch({ executablePath, args: [...QUIET, `--disable-features=${UNSEEN},${UNWANTED}`] });
}

/** Waits for a check of a page. Each look costs the browser time, so it looks less often. */
export const onPage = <T>(check: () => Promise<T>) => eventually(check, 100);

/** Painting without a graphics card is most of a page's cost, so the screen shows five frames a second. */
function slowTheScreen() {
  window.requestAnimationFrame = (paint) =>
    window.setTimeout(() => paint(performance.now()), 200 - (performance.now() % 200));
  window.cancelAnimationFrame = (id) => window.clearTimeout(id);
}

/** For a file's top level: its tests open pages, each with storage of its own, in one Chromium from PATH. */
export function shareBrowser() {
  let browser: Promise<Browser> | undefined;
  afterAll(async () => (await browser)?.close());
  return async (context: TestContext, url: string, viewport = { width: 1280, height: 900 }) => {
    const page = await (await (browser ??= launch(context))).newPage({ viewport });
    context.onTestFinished(() => page.close());
    await page.addInitScript(slowTheScreen);
    return visit(page, url);
  };
}

/** The page, and everything that it has complained of. */
async function visit(page, url: string) {
  const [complaints, requests] = [[], []];
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
  );
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  return { page, complaints, requests };
}

/** How many of a canvas's pixels have this colour, and where their middle is, as shares of its size. */
export function pixelsOf(page, selector: string, [red, green, blue]: number[]) {
  return page.locator(selector).evaluate(
    (canvas, colour) => {
      const { width, height } = canvas;
      const copy = new OffscreenCanvas(width || 1, height || 1).getContext('2d');
      if (width && height) copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, width || 1, height || 1);
      const found = { count: 0, x: 0, y: 0 };
      for (let at = 0; at < width * height; at++) {
        if (data[4 * at + 3] < 200 || colour.some((value, part) => Math.abs(data[4 * at + part] - value) > 6))
          continue;
        found.count++;
        found.x += (at % width) / width;
        found.y += Math.floor(at / width) / height;
      }
      return { count: found.count, x: found.x / found.count, y: found.y / found.count };
    },
    [red, green, blue],
  );
}
