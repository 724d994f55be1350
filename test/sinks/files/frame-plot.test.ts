import { inflateSync } from 'node:zlib';
import { firstValueFrom } from 'rxjs';
import { expect, test } from 'vitest';
import { framePlotSvg } from '../../../src/sinks/files/frame-plot.js';
import { openSimulation } from '../../../src/sources/simulator.js';
import { demix } from '../../../src/stages/demix.js';
import { window } from '../../../src/stages/window.js';
import { unambiguousSpeedMps } from '../../../src/waveforms/doppler-axis.js';

const line = { txPositions: [0, 2, 4], rxPositions: [0, 0.5, 1, 1.5], pulseRateHz: 4000 };
const chirps = {
  ...line,
  carrierHz: 77e9,
  waveform: { kind: 'fmcw-tdm', samples: 32, sampleRateHz: 1e6, slopeHzPerSecond: 10e12 },
};
const codes = { ...line, carrierHz: 10e9, waveform: { kind: 'zadoff-chu', chips: 128, chipRateHz: 5e6 } };
const plane = { ...chirps, txHeights: [0, 0.5, 0], rxHeights: [0, 0, 0.5, 0.5] };

/** One target at 30° from the y-z plane, whose speed is a share of the unambiguous one, drawn as a perfect detection. */
async function sceneOf(given, rangeM, speedShare, z = 0) {
  const rangeRateMps = speedShare * unambiguousSpeedMps(given);
  const [x, y] = [0.5, Math.sqrt(0.75 - z * z)];
  const target = {
    xM: x * rangeM,
    yM: y * rangeM,
    zM: z * rangeM,
    vxMps: x * rangeRateMps,
    vyMps: y * rangeRateMps,
    vzMps: z * rangeRateMps,
    snrDb: 10,
  };
  const { radar, pulses } = openSimulation({ radar: given, simulator: { targets: [target] } });
  const cells = await firstValueFrom(
    pulses().pipe(demix(radar), window(radar, { snapshots: 1, dopplerBins: 32 })),
  );
  return { radar, cells, detection: { rangeM, rangeRateMps, sine: x, snrDb: 40 } };
}

/** The middle of the brightest pixels of the map and of the angle image, in the picture's own units. */
function brightestOf(svg) {
  const images = [...svg.matchAll(/<image x="(\d+)" y="(\d+)" width="540".*?base64,(.*?)"/g)];
  return images.map(([, left, top, data]) => {
    const png = Buffer.from(data, 'base64');
    const rows = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
    const stride = png.readUInt32BE(16) + 1;
    const most = rows.reduce((one, other) => Math.max(one, other));
    const [first, last] = [rows.indexOf(most), rows.lastIndexOf(most)];
    return [+left + ((first % stride) + (last % stride) - 1) / 2, +top + (first + last) / 2 / stride];
  });
}

const marksOf = (svg, pattern) => [...svg.matchAll(pattern)].slice(1).map(([, x, y]) => [+x, +y]);
const RINGS = /<circle cx="(.*?)" cy="(.*?)"/g;
const DIAMONDS = /<path d="M(\S+) (\S+)m0-6/g;
/** Half a bin of range is 10 pixels, and of Doppler 8. */
const expectOn = ([x, y], [spotX, spotY]) =>
  expect([Math.abs(x - spotX) < 4, Math.abs(y - spotY) < 11]).toEqual([true, true]);

test.each([
  ['chirps', chirps, 5.6, 0],
  ['codes', codes, 600, 0],
  ['a plane', plane, 5.6, 0.6],
])('a target is brightest under its ring in both images, with %s', async (_, given, rangeM, z) => {
  const { radar, cells, detection } = await sceneOf(given, rangeM, 0.75, z);
  const svg = framePlotSvg(radar, cells, [detection], 'scene');
  const [rings, spots] = [marksOf(svg, RINGS), brightestOf(svg)];
  expect([rings.length, spots.length]).toEqual([2, 2]);
  rings.forEach((ring, at) => expectOn(ring, spots[at]));
  // The axis's own label for 30° is under the ring.
  expect(svg).toMatch(new RegExp(`<text x="${rings[1][0]}"[^>]*>30<`));
});

test('a detection beyond the unambiguous speed is a diamond on its folded echo, with its true speed', async () => {
  const { radar, cells, detection } = await sceneOf(codes, 600, -1.5);
  const svg = framePlotSvg(radar, cells, [detection, detection], 'scene');
  expect(marksOf(svg, RINGS)).toEqual([]);
  // Once in each image, since the second label would cover the first.
  expect(svg.match(/>-45.0 m\/s</g)).toHaveLength(2);
  expectOn(marksOf(svg, DIAMONDS)[0], brightestOf(svg)[0]);
});

test('stays small, keeps a name as text, and draws a silent window', async () => {
  const { radar, cells, detection } = await sceneOf(chirps, 5.6, 0);
  const silent = { ...cells, power: cells.power.map(() => 0) };
  const svg = framePlotSvg(radar, silent, Array(20_000).fill(detection), '<script>');
  expect(svg).toContain('20000, of which the strongest 2000 are shown');
  expect(svg.length).toBeLessThan(1e6);
  expect(svg).not.toMatch(/<script|NaN|Infinity/);
});
