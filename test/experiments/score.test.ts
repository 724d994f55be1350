import { describe, expect, it } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { createScorer } from '../../src/experiments/score.js';
import { chirpRadar } from '../support/echoes.js';

/** At 4 m, 30° of azimuth and 60° of elevation. */
const target = {
  id: 1,
  rangeM: 4,
  sine: 0.25,
  elevationDeg: 60,
  rangeRateMps: 0,
  xM: 1,
  yM: 3 ** 0.5,
  zM: 12 ** 0.5,
  snrDb: 0,
};
const planar = { ...chirpRadar, txPositions: [0, 0], txHeights: [0, 2] };

function scoreOf(radar, detection, track) {
  const scorer = createScorer();
  const frame = {
    detections: [{ ...target, elevationSigmaDeg: 2, ...detection }],
    tracks: [{ ...target, status: 'confirmed', azimuthDeg: 30, ...track }],
  };
  scorer.begin(parseRadar(radar), 1)(frame, [target]);
  return scorer.score();
}

describe('the score', () => {
  it('has the error of elevation beside its bound', () => {
    const score = scoreOf(planar, { elevationDeg: 61 }, { zM: target.zM + 0.1 });
    expect(score).toMatchObject({ detectionRate: 1, trackedRate: 1, gospaM: expect.closeTo(0.1, 9) });
    // 256 samples, and heights one wavelength either side of their mean.
    const bound = 180 / Math.PI / (Math.sqrt(2 * 256) * 2 * Math.PI * 0.5);
    expect(score.errors.elevationDeg).toEqual({ rms: 1, bound: expect.closeTo(bound, 9), reported: 2 });
  });

  it('takes a wrong elevation for a ghost', () => {
    const score = scoreOf(planar, { elevationDeg: -60 }, { elevationDeg: -60, zM: -target.zM });
    expect(score).toMatchObject({ detectionRate: 0, ghostsPerFrame: 1, falseTracksPerFrame: 1 });
  });

  it('counts what rests on the scenery neither way, but a false speed or place there is a ghost', () => {
    const wall = { rangeM: 8, sine: 0, zM: 0 };
    const on = { rangeM: 8, sine: 0, azimuthDeg: 0, rangeRateMps: 0 };
    const track = { id: 2, status: 'confirmed', rangeM: 8, azimuthDeg: 0, xM: 0, yM: 8, vxMps: 0, vyMps: 0 };
    const scoreWith = (scenery, detection, ofTrack) => {
      const scorer = createScorer();
      const frame = { detections: [{ ...on, ...detection }], tracks: [{ ...track, ...ofTrack }] };
      scorer.begin(parseRadar(chirpRadar), 64, scenery)(frame, []);
      const { ghostsPerFrame, falseTracksPerFrame, gospaM } = scorer.score();
      return [ghostsPerFrame, falseTracksPerFrame, Math.sign(gospaM)];
    };
    expect(scoreWith([wall])).toEqual([0, 0, 0]);
    expect(scoreWith([])).toEqual([1, 1, 1]);
    expect(scoreWith([wall], { rangeRateMps: 1 }, { vyMps: 1 })).toEqual([1, 1, 1]);
    expect(scoreWith([wall], { azimuthDeg: 40 }, { rangeM: 5 })).toEqual([1, 1, 1]);
  });

  it('has the weakest target apart', () => {
    const scorer = createScorer();
    const take = scorer.begin(parseRadar(chirpRadar), 1);
    const weak = { ...target, id: 2, rangeM: 7, snrDb: -22 };
    for (const detections of [[target], [target], [target], [weak]])
      take({ detections, tracks: [] }, [target, weak]);
    expect(scorer.score()).toMatchObject({ detectionRate: 0.5, weakestDetectionRate: 0.25 });
  });

  it('asks of a line only what a line can see', () => {
    const flat = { elevationDeg: undefined, zM: undefined, yM: 15 ** 0.5, azimuthDeg: 14.48 };
    const score = scoreOf(chirpRadar, flat, flat);
    expect(score).toMatchObject({ detectionRate: 1, trackedRate: 1, gospaM: expect.closeTo(0, 6) });
    expect(score.errors).not.toHaveProperty('elevationDeg');
  });
});
