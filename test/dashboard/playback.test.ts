import { expect, test } from 'vitest';
import { record, scenePulses } from '../cli/scene.js';
import { onPage, shareBrowser } from '../support/browser.js';
import { startCommand } from '../support/cli.js';

const openPage = shareBrowser();

test('a recording is steered from the keyboard at a phone width, and its end is no broken link', async (context) => {
  const recording = record([...(await scenePulses(0.32)), Buffer.alloc(8)]);
  const run = startCommand(['replay', recording, '--serve', '--speed', '0.001', '--port', '0']);
  const { page } = await openPage(context, await run.origin(), { width: 390, height: 844 });
  const shows = (selector, pattern) =>
    onPage(async () => expect(await page.innerText(selector)).toMatch(pattern));
  await shows('#status', /^Recording$/);
  await shows('#warnings', /1 warning.*ends 8 bytes into a pulse/s);
  for (const [key, selector, pattern] of [
    ['k', '#status', /^Recording paused$/],
    ['.', '#position-value', /^0.05 of 0.32 s$/],
    ['l', '#position-value', /^0.08 of/],
    [',', '#position-value', /^0.05 of/],
  ]) {
    await page.keyboard.press(key);
    await shows(selector, pattern);
  }
  for (const seconds of ['0.3', '0.02', '0.14']) await page.locator('#position').fill(seconds);
  await shows('#position-value', /^0.14 of/);
  await shows('#verdict', /finds 1 target/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);

  await page.selectOption('#speed', '8');
  await page.click('#play');
  expect((await run.ended).code).toBe(0);
  await onPage(async () => expect(await page.isDisabled('#play')).toBe(true));
  await shows('#status', /^Recording ended$/);
  await shows('#figure-tracks', /^1$/);
  expect(await page.isVisible('#alert')).toBe(false);
});
