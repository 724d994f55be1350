import { expect, test } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { cellSpectrum } from '../../src/detection/views/cell-spectrum.js';
import { createDetector } from '../../src/detection/detector.js';
import { createMatrix } from '../../src/numerics/matrix.js';
import { pipeline } from '../../src/pipeline.js';
import { createViews } from '../../src/runtime/runner/views.js';
import { wavelengthM } from '../../src/waveforms/radar.js';
import { chirpRadar, codedRadar, makePulses, through } from '../support/echoes.js';

const BIN_M = 299.79;

/** The search message for each focus, in one window of these targets. */
function searches(targets, focusesOf) {
  const radar = parseRadar(codedRadar);
  const detector = createDetector(radar, parseConfig({}).detect);
  const settings = { window: { snapshots: 4, dopplerBins: 4 } };
  let window;
  const pulses = makePulses(codedRadar, targets, 16, { noise: 1 });
  const [frame] = through(pulses, pipeline(radar, settings, { afterWindow: (last) => (window = last) }));
  return createViews()({ window, frame, detector }, { topics: [], focuses: focusesOf(frame) }, true);
}

test('a peak toward a detection two cells on is no sidelobe, but one toward a far detection is', () => {
  const searchWith = (...others) =>
    searches([{ rangeM: 5 * BIN_M, sine: 0 }, ...others], () => [{ rangeBin: 5, dopplerBin: 2 }])[0];
  const { method, spectrumDb, peaks } = searchWith();
  expect([method, peaks.onAnswers, peaks.unexplained]).toEqual(['mbmp', 1, 0]);
  const highest = spectrumDb.indexOf(Math.max(...spectrumDb.slice(0, spectrumDb.length / 3)));
  const sine = (2 * highest) / (spectrumDb.length - 1) - 1;
  expect(searchWith({ rangeM: 7 * BIN_M, sine, amplitude: 2 }).peaks.onNeighbours).toMatchObject([
    { azimuthDeg: expect.closeTo((Math.asin(sine) * 180) / Math.PI, 0) },
  ]);
  expect(searchWith({ rangeM: 11 * BIN_M, sine, amplitude: 2 }).peaks.onNeighbours).toEqual([]);
});

test('an object is explained by its strongest detection, wherever its centre is', () => {
  const targets = [{ rangeM: 5 * BIN_M, sine: 0 }, { rangeM: 11 * BIN_M, sine: 0.5, amplitude: 2 }]; // prettier-ignore
  const [search] = searches(targets, (frame) => {
    for (const detection of frame.detections) detection.trackId = 99;
    return [{ trackId: 99 }];
  });
  expect(search.rangeBin).toBe(11);
});

test("a near echo keeps its whole power, at its azimuth and elevation in a planar array's image", () => {
  const array = {
    txPositions: [-9, 2, 11],
    txHeights: [7, -10, 1],
    rxPositions: [-12, -3, 4.5, 10],
    rxHeights: [-4, 9, -8.5, 3],
  };
  const radar = parseRadar({ ...chirpRadar, ...array, propagation: 'exact' });
  const [range, azimuthDeg, elevationDeg] = [80, 30.7, -19.5];
  const [azimuth, elevation] = [azimuthDeg, elevationDeg].map((degrees) => (degrees * Math.PI) / 180);
  const [x, y, z] = [
    Math.sin(azimuth) * Math.cos(elevation),
    Math.cos(azimuth) * Math.cos(elevation),
    Math.sin(elevation),
  ];
  const legs = (xs, zs) => xs.map((_, at) => Math.hypot(range * x - xs[at], range * y, range * z - zs[at]));
  const paths = legs(array.txPositions, array.txHeights).flatMap((out) =>
    legs(array.rxPositions, array.rxHeights).map((back) => out + back),
  );
  const snapshots = createMatrix(12, 1);
  snapshots.re.set(paths.map((path) => Math.cos(2 * Math.PI * path)));
  snapshots.im.set(paths.map((path) => -Math.sin(2 * Math.PI * path)));
  const rangeM = range * wavelengthM(radar);
  const answers = [{ rangeM, sine: x, elevationDeg, snrDb: 30 }];
  const { imageDb, peaks } = cellSpectrum(radar, {
    snapshots,
    noisePower: 0.012,
    rangeM,
    answers,
    neighbours: [],
  });
  expect(imageDb[80][23]).toBe(30);
  expect(peaks).toMatchObject({ levelDb: 20, onAnswers: 1, unexplained: 0 });
});
