import { expect, it } from 'vitest';
import { parseConfig } from '../../src/config/schema.js';
import { Mount } from '../../src/tracking/mount.js';
import { followCloud, line } from '../support/clouds.js';

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 6));

it.each([
  [{ yawDeg: 90 }, [2, -1, 3]],
  [{ tiltDeg: 90 }, [1, 3, -2]],
  [{ rollDeg: 90 }, [3, 2, -1]],
  [{ yawDeg: 90, tiltDeg: 90, zM: 5 }, [3, -1, 3]],
])('places (1, 2, 3) by the mount %o', (mount, place) => {
  expect(Object.values(new Mount(mount).place(1, 2, 3))).toEqual(near(place));
});

it.each(['people', 'points'] as const)("gives %s in the site's axes, and range from the radar", (objects) => {
  const movers = [{ at: line(0, 2, 0, 1), points: [1, 1], sizeM: [0, 0], swing: 0 }];
  const { mounts } = parseConfig({ site: { mounts: [{ xM: 10, yM: 1, zM: 2, yawDeg: -90 }] } }).site;
  const { firm, detections, time } = followCloud({ movers, seconds: 3, options: { objects }, mounts }).at(-1);
  const about = (value) => expect.closeTo(value, 0.3);
  const place = { xM: about(8 - time), yM: about(1), zM: about(2), rangeM: about(2 + time) };
  expect(firm).toMatchObject([{ ...place, vxMps: about(-1), vyMps: about(0) }]);
  expect(Math.abs(firm[0].azimuthDeg)).toBeLessThan(3);
  expect(detections).toMatchObject([{ ...place, radar: 0 }]);
});

it('refuses a second mount', () => {
  expect(() => parseConfig({ site: { mounts: [{}, {}] } })).toThrow(/site\.mounts.*one mount/);
});
