import { describe, expect, it } from 'vitest';
import { type Cloud, followCloud, idsOf, line, type Mover, scoreOf } from '../support/clouds.js';

const SEEDS = [1, 2, 3, 4, 5];

/** Each mover has one id from first to last, and nothing else has a track. */
function expectFollowed(cloud: Cloud, real = cloud.movers, withinM = 0.6, errorM = 0.15) {
  for (const seed of SEEDS) {
    const frames = followCloud({ ...cloud, seed });
    for (const mover of real) {
      const score = scoreOf(frames, mover, withinM);
      expect(score.tracked, `seed ${seed}`).toBeGreaterThan(0.85);
      expect(score.lastId, `seed ${seed}`).toBe(score.firstId);
      expect(score.errorM, `seed ${seed}`).toBeLessThan(errorM);
    }
    expect(idsOf(frames).size, `seed ${seed}`).toBe(real.length);
  }
}

const during = (at: Mover['at'], isSeen: (time: number) => boolean) => (time: number) =>
  isSeen(time) ? at(time) : undefined;

describe('people', () => {
  it.each([2, 50])('gives one track to a walker of %i points', (count) => {
    expectFollowed({ movers: [{ at: line(-1, 2, 0.3, 0.6), points: [count, count] }], seconds: 7 });
  });

  it('keeps the ids of two who cross and one who stops, among furniture and strays', () => {
    const movers = [line(-2.5, 2, 0.6, 0.5), line(2.5, 2.3, -0.6, 0.5), line(-2.5, 6.5, 0, -0.8, 2)].map(
      (at) => ({ at }),
    );
    expectFollowed({ movers, seconds: 8, furniture: 40, strays: 1 }, movers, 0.6, 0.2);
  });

  it('parts two who walk side by side, a metre apart', () => {
    expectFollowed({ movers: [{ at: line(-0.5, 1.5, 0, 0.6) }, { at: line(0.5, 1.5, 0, 0.6) }], seconds: 7 });
  });

  it('starts no track on what is at rest, or on stray points', () => {
    for (const seed of SEEDS)
      expect(idsOf(followCloud({ movers: [], seconds: 10, furniture: 120, strays: 2, seed })).size).toBe(0);
  });

  it('keeps one who stands for as long as their echo stays, with no speed', () => {
    const frames = followCloud({
      movers: [{ at: during(line(0, 2, 0, 1, 2), (time) => time < 60) }],
      seconds: 65,
    });
    expect(idsOf(frames).size).toBe(1);
    expect(frames[595].firm).toMatchObject([{ status: 'confirmed', vxMps: 0, vyMps: 0 }]);
    expect(frames.at(-1)!.firm).toEqual([]);
  });

  it('does not leave a track on the furniture where a walker vanishes', () => {
    const movers = [{ at: during(line(0, 2, 0, 1), (time) => time < 3) }, { at: () => [0, 5.1] }];
    for (const seed of SEEDS) expect(followCloud({ movers, seconds: 6, seed }).at(-1)!.firm).toEqual([]);
  });

  it.each([1, 2.5])('keeps the id of one who is unseen for %d s while crossing the line of sight', (gap) => {
    const at = during(line(-3, 5, 1, 0), (time) => Math.abs(time - 3) > gap / 2);
    for (const seed of SEEDS) {
      const frames = followCloud({ movers: [{ at }], seconds: 6, seed });
      expect(idsOf(frames).size).toBe(1);
      expect(frames.at(-1)!.firm[0].xM).toBeGreaterThan(2.5);
    }
  });

  it("gives no track to a wall's mirror image", () => {
    const movers: Mover[] = [
      { at: line(-1, 2, 0.35, 0.5), points: [4, 8] },
      { at: line(7, 2, -0.35, 0.5), points: [2, 4], snrDb: 6 },
    ];
    expectFollowed({ movers, seconds: 8 }, [movers[0]]);
  });

  it("gives no track to points at a person's own range near 90°", () => {
    const movers: Mover[] = [{ at: line(0, 2, 0, 0.5) }, { at: line(2, 0.2, 0.5, 0.05) }];
    expectFollowed({ movers, seconds: 7 }, [movers[0]]);
  });

  it('keeps one who sits on two points a second, and loses them within 3 s of the last', () => {
    const seen = (time) => (time < 2 ? 1 : Number(time < 30 && Math.floor(10 * time) % 5 === 0));
    const frames = followCloud({ movers: [{ at: line(0, 5, 0, -1, 2), points: [1, 1], seen }], seconds: 33 });
    expect(idsOf(frames).size).toBe(1);
    expect(frames.slice(15, 300).every(({ firm }) => firm.length === 1)).toBe(true);
    expect(frames[326].firm).toEqual([]);
  });

  it('keeps one who stands unseen behind another', () => {
    const hidden = { at: during(line(-2, 5, 1, 0, 2), (time) => time < 4) };
    const countBehind = (xM) =>
      followCloud({ movers: [hidden, { at: line(xM, 1, 0, 0.7, 2) }], seconds: 9 }).at(-1)!.firm.length;
    expect([countBehind(0), countBehind(1.5)]).toEqual([2, 1]);
  });

  it('takes a fan for nobody, and someone who exercises in one place for somebody', () => {
    const count = (spinMps) =>
      idsOf(followCloud({ movers: [{ at: () => [1, 4], points: [6, 6], spinMps }], seconds: 4 })).size;
    expect([count(4), count(0.5)]).toEqual([0, 1]);
  });

  it('starts nothing on an echo 35 dB below a nearer one', () => {
    const movers = [
      { at: line(0, 2, 0, 1), snrDb: 55 },
      { at: line(2, 4, 0, -1), snrDb: 15 },
    ];
    expect(followCloud({ movers, seconds: 1 }).at(-1)!.tracks).toHaveLength(1);
  });

  it('labels the detections of each track, and reports height only if they have it', () => {
    const last = (zM?: number) =>
      followCloud({ movers: [{ at: line(0, 3, 0.2, 0.5), zM, points: [8, 8] }], seconds: 4 }).at(-1)!;
    const { firm, detections } = last(0.7);
    expect(firm[0].zM).toBeCloseTo(0.7, 0.5);
    expect(firm[0].detectionCount).toBeGreaterThan(5);
    expect(detections.filter(({ trackId }) => trackId === firm[0].id)).toHaveLength(firm[0].detectionCount!);
    expect(last().firm[0]).not.toHaveProperty('zM');
  });
});

describe('vehicles', () => {
  const options = { objects: 'vehicles' } as const;
  const car = (at: Mover['at'], lengthM = 4.5): Mover => ({
    at,
    sizeM: [1.8, lengthM],
    swing: 0.01,
    points: [5, 12],
  });

  it('follows cars in neighbouring lanes', () => {
    const movers = [car(line(-2, 5, 0, 8)), car(line(1.5, 10, 0, 6)), car(line(-5.5, 55, 0, -9))];
    expectFollowed({ movers, seconds: 5, options }, movers, 1.7, 0.7);
  });

  it('reports the heading as an azimuth', () => {
    const { firm } = followCloud({ movers: [car(line(-5, 10, 3, 4))], seconds: 4, options }).at(-1)!;
    expect(Math.abs(firm[0].headingDeg! - 36.9)).toBeLessThan(8);
  });

  it.each([4.5, 12, 18])('measures a length of %d m', (lengthM) => {
    const { firm } = followCloud({ movers: [car(line(2, 10, 0, 5), lengthM)], seconds: 5, options }).at(-1)!;
    expect(firm).toHaveLength(1);
    expect(Math.abs(firm[0].lengthM! / lengthM - 1)).toBeLessThan(0.2);
    expect(firm[0].widthM).toBeLessThan(2.6);
  });

  it("gives no track to a wheel, or to the transmitter's leakage", () => {
    const body = car(line(2, 10, 0, 8));
    const leakage: Mover = { at: (time) => [0, 0.2 + 0.05 * Math.sin(20 * time)], sizeM: [0.05, 0.05] };
    const wheel: Mover = {
      at: (time) => [2.5, 10 + 8 * time + 0.02 * Math.sin(250 * time)],
      sizeM: [0.1, 0.1],
      swing: 0,
      points: [2, 2],
    };
    expectFollowed({ movers: [body, leakage, wheel], seconds: 4, options }, [body], 1.7, 0.7);
  });

  it('confirms a faint vehicle, with one point in 40% of frames', () => {
    const faint: Mover = { ...car(line(5, 80, 0, -12)), points: [1, 1], seen: () => 0.4 };
    for (const seed of SEEDS) {
      const frames = followCloud({ movers: [faint], seconds: 5, options, seed });
      expect(idsOf(frames).size).toBe(1);
      expect(scoreOf(frames, faint, 3).tracked).toBeGreaterThan(0.5);
    }
  });

  it('drops a car within a third of a second of its leaving', () => {
    const frames = followCloud({
      movers: [car(during(line(2, 10, 0, 8), (time) => time < 2))],
      seconds: 3,
      options,
    });
    expect([frames[19].firm.length, frames[22].firm.length]).toEqual([1, 0]);
  });

  it("gives no track to a car's second bounce", () => {
    const movers: Mover[] = [car(line(-1, 10, 0, 4)), { ...car(line(-2, 20, 0, 8)), points: [2, 3] }];
    expectFollowed({ movers, seconds: 4, options }, [movers[0]], 1.7, 0.7);
  });

  it('follows a tram of 30 m as one, given sizeM', () => {
    const movers: Mover[] = [{ ...car(line(3, 25, 0, 8), 30), points: [20, 30] }];
    const { firm } = followCloud({ movers, seconds: 4, options: { ...options, sizeM: [20, 40] } }).at(-1)!;
    expect(firm).toHaveLength(1);
    expect(Math.abs(firm[0].lengthM! - 30)).toBeLessThan(4);
  });

  it('follows a walker, a cyclist and a car as traffic, each at its own size', () => {
    const cyclist: Mover = { at: line(-3, 5, 0, 4), sizeM: [0.5, 1.8], swing: 0.1, points: [4, 8] };
    const movers = [{ at: line(2, 4, 0, 1.2) }, cyclist, car(line(-7, 50, 0, -8))];
    const { firm } = followCloud({ movers, seconds: 4, options: { objects: 'traffic' } }).at(-1)!;
    const lengthsM = firm.sort((a, b) => b.xM - a.xM).map(({ lengthM }) => lengthM);
    expect(lengthsM).toEqual([0.6, 1.8, 4.5].map((lengthM) => expect.closeTo(lengthM, -0.1)));
  });

  it('unfolds a range rate beyond the unambiguous speed', () => {
    const frames = followCloud({ movers: [car(line(2, 90, 0, -25))], seconds: 3, options, rateSpanMps: 16 });
    expect(idsOf(frames).size).toBe(1);
    expect(frames.at(-1)!.firm[0].vyMps).toBeCloseTo(-25, 0);
  });
});
