import { expect, test } from 'vitest';
import { Stamps } from '../../../src/formats/ros/conventions.js';
import { rosChannels } from '../../../src/formats/ros/topics.js';
import { exampleFrame, exampleHello } from '../../support/messages.js';
import { decodeRos, pointsOf } from '../../support/ros.js';

const [points, tracks] = rosChannels();
const read = ({ schema, encode }, frame, rangeBinM = 30) =>
  decodeRos(schema, encode(frame, 1_700_000_000_250_000_001n, { rangeBinM, lifetimeSeconds: 1.5 }));
const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 3)]));
const markersOf = (track, rangeBinM?) => {
  const { markers } = read(tracks, { tracks: [{ id: 7, status: 'confirmed', ...track }] }, rangeBinM);
  return Object.fromEntries(markers.map((marker) => [marker.ns, marker]));
};
/** Where a marker's own x axis points, and how far. */
const axisOf = ({ pose, scale }) => {
  const { x, y, z, w } = pose.orientation;
  const [length, norm] = [scale.x, x * x + y * y + z * z + w * w];
  expect(norm).toBeCloseTo(1, 9);
  return {
    x: length * (1 - 2 * (y * y + z * z)),
    y: length * 2 * (x * y + w * z),
    z: length * 2 * (x * z - w * y),
  };
};

test('a point to our right has a negative y, and one above a positive z', () => {
  const cloud = read(points, {
    detections: [
      { rangeM: 10, azimuthDeg: 30, rangeRateMps: 2, snrDb: 20 },
      { rangeM: 4, azimuthDeg: -45, elevationDeg: 30, rangeRateMps: -1, snrDb: 12 },
    ],
  });
  expect(pointsOf(cloud)).toEqual([
    near({ x: 8.6603, y: -5, z: 0, range_rate: 2, snr_db: 20 }),
    near({ x: 2.4495, y: 2.4495, z: 2, range_rate: -1, snr_db: 12 }),
  ]);
  expect(cloud).toMatchObject({ height: 1, row_step: 40, is_bigendian: false, is_dense: true });
  expect(cloud.fields).toMatchObject(Array(5).fill({ datatype: 7, count: 1 }));
  expect(cloud.header).toEqual({ frame_id: 'radar', stamp: { sec: 1_700_000_000, nanosec: 250_000_001 } });
});

test("the schemas use ROS 2's own names for times", () => {
  expect(tracks.schema).toContain('MSG: builtin_interfaces/Duration');
  expect(points.schema + tracks.schema).not.toMatch(/^(time|duration) /m);
});

test('an empty frame empties the view', () => {
  expect(pointsOf(read(points, { detections: [] }))).toEqual([]);
  expect(read(tracks, { tracks: [] }).markers).toMatchObject([{ action: 3, ns: '' }]);
});

test('a track is a sphere of one range bin, with its id and an arrow along its velocity', () => {
  const markers = markersOf({ xM: 3, yM: 40, zM: 5, vxMps: 1, vyMps: -2, vzMps: 3 });
  expect(Object.keys(markers)).toEqual(['', 'tracks', 'labels', 'velocities']);
  const shared = { id: 7, action: 0, lifetime: { sec: 1, nanosec: 5e8 }, header: { frame_id: 'radar' } };
  const pose = { position: { x: 40, y: -3, z: 5 } };
  expect(markers.tracks).toMatchObject({ ...shared, type: 2, pose, scale: { x: 30, y: 30, z: 30 } });
  expect(markers.tracks.color.a).toBeGreaterThan(0.5);
  expect(markers.labels).toMatchObject({ ...shared, type: 9, text: '7' });
  expect(markers.velocities).toMatchObject({ ...shared, type: 0, pose });
  expect(axisOf(markers.velocities)).toEqual(near({ x: -2, y: -1, z: 3 }));
});

test('an object is a box along its heading, also once it has stopped', () => {
  const car = { id: 2 ** 31 + 5, xM: 0, yM: 9, vxMps: 0, vyMps: 0, lengthM: 4, widthM: 2, headingDeg: 30 };
  const markers = markersOf(car, 0.04);
  expect(markers.tracks).toMatchObject({ id: 5, type: 1, scale: { x: 4, y: 2, z: 1.7 } });
  expect(axisOf(markers.tracks)).toEqual(near({ x: 3.4641, y: -2, z: 0 }));
  expect(markers.labels).toMatchObject({ scale: { z: 0.25 }, pose: { position: near({ z: 1.1 }) } });
  expect(markers).not.toHaveProperty('velocities');
});

const hello = { ...exampleHello(), frameRateHz: 10, window: { snapshots: 10, dopplerBins: 20 } };
const at = (time) => ({ ...exampleFrame(0), time, latencySeconds: 0.01 });

test("a recording's stamps are its own times, and go on rising when it starts again", () => {
  const stamps = new Stamps();
  expect([0.05, 0.15, 7, 0.05, 0.25].map((time) => Number(stamps.next(at(time), hello)) / 1e9)).toEqual([
    0.05, 0.15, 7, 7.1, 7.3,
  ]);
});

test("live stamps are the Unix time of the window's centre, keep the radar's spacing, and catch up after a pause", () => {
  const arrivalsMs = [1_000_000, 1_000_400, 1_000_410, 1_005_000];
  const stamps = new Stamps(() => arrivalsMs.shift());
  expect([5, 5.1, 5.2, 5.3].map((time) => Number(stamps.next(at(time), hello)) / 1e9)).toEqual([
    999.94, 1000.04, 1000.14, 1004.94,
  ]);
});
