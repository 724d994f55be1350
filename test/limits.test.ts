// What is too large is refused, or its work is bounded. Nothing here is timed.
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { planeLobesOf } from '../src/array/plane-lobes.js';
import { readCube } from '../src/formats/cube.js';
import { slabReader } from '../src/formats/cube-array.js';
import { readStoredMat } from '../src/formats/mat.js';
import { readChunks } from '../src/formats/pulse-file.js';
import { parseTable } from '../src/formats/tables/numbers.js';
import { largestSums } from '../src/guarantees/overlaps.js';
import { countViolators } from '../src/guarantees/violators.js';
import { createSolver } from '../src/solver.js';
import { openRecording } from '../src/sources/recording.js';
import { temporaryFiles } from './support/files.js';

const range = (length: number) => [...Array(length).keys()];

test('a table has a most of rows', () => {
  expect(() => parseTable('1\n'.repeat(2 ** 22 + 51))).toThrow('more than the limit of 4194304 rows');
});

test("SigMF's lists are counted before they are checked", () => {
  const meta = `{"captures":[${'1,'.repeat(2 ** 20)}1]}`;
  expect(() => openRecording(temporaryFiles({ 'a.sigmf-meta': meta, 'a.sigmf-data': 'data' }))).toThrow(
    '"captures" has 1048577 entries',
  );
});

test('a MAT-file and what it unpacks to share one limit', () => {
  const element = (type: number, data: Buffer) =>
    Buffer.concat([Buffer.from(Uint32Array.of(type, data.length).buffer), data]);
  const filler = element(1, Buffer.alloc(600_000));
  const bytes = Buffer.concat([Buffer.from('IM'.padStart(128)), filler, element(15, deflateSync(filler))]);
  const read = (mebibytes: number) =>
    readStoredMat(temporaryFiles({ 'a.mat': bytes }), { fileMebibytes: 1, mebibytes, values: 9 });
  expect(read(2)).toEqual([]);
  expect(() => read(1)).toThrow('more than the limit of 1 MiB');
});

test("a plane's atoms are refused before they are listed", () => {
  const [positions, heights] = [range(512).map((at) => at % 32), range(512).map((at) => at >> 5)];
  expect(() => createSolver({ positions, heights, grid: [182, 181] })).toThrow('512 channels is 32768');
});

test('of a wide lattice, the nearest grating lobes are found and not all 25,000', () => {
  const lobes = planeLobesOf([0, 64, 0, 64], [0, 0, 64, 64]);
  expect(Math.hypot(...lobes[0].offset)).toBeCloseTo(1 / 64, 5);
  expect(lobes.length).toBeLessThanOrEqual(2 ** 14);
});

test('a guarantee that its budget cannot reach is given up early', () => {
  let rows = 0;
  const overlaps = { count: 1000, row: () => (rows++, new Float64Array(1000)) };
  expect(largestSums(overlaps, 1, { steps: 5e5 })).toBeUndefined();
  expect(rows).toBeLessThan(50);
  expect(largestSums(overlaps, 1, { steps: 1e6 })).toBeDefined();
});

test('a guarantee whose tables would fill the memory is a bound', () => {
  const [count, budget] = [65_536, { steps: 1e6 }];
  const overlaps = { count, byOffset: new Float64Array(2 * count - 1), row: () => new Float64Array(count) };
  expect(countViolators(overlaps, { size: 256, oir: 0 }, budget)).toEqual({ least: 0, most: count - 256 });
});

// These sizes take seconds to solve, which bench/largest.js does. Counting no targets passes the same limits.
test.each([
  [1024, 8192],
  [128, 65_536],
])('snapshots of %i × %i are answered', (rows, columns) => {
  const values = new Float64Array(rows * columns).fill(3, 0, 2);
  const solver = createSolver({ positions: range(rows), grid: 8 });
  expect(solver.solve({ rows, columns, re: values, im: values }, { targets: 0 }).residual).toBeCloseTo(6);
});

test.each(['re', 'Re'])("a caller's dictionary is left as it was given, under %s", (key) => {
  const dictionary = { rows: 2, columns: 1, [key]: Float64Array.of(3, 4), im: new Float64Array(2) };
  createSolver({ dictionary });
  expect([...dictionary[key]]).toEqual([3, 4]);
});

test('where 32 targets would not fit in memory, fewer are sought', () => {
  const snapshots = { re: range(40).map(() => range(40).fill(0)) };
  const solver = createSolver({ positions: range(40), grid: 65_536 });
  expect(() => solver.solve(snapshots, { maxTargets: 26 })).toThrow('too much memory');
  // The nodes are checked after memory, so nothing is solved.
  expect(() => solver.solve(snapshots, { maxNodes: 1e6 })).toThrow('maxNodes asks for');
});

test("a guarantee's sums are worked out once", () => {
  const overlaps = { count: 100, row: () => new Float64Array(100).fill(0.5) };
  largestSums(overlaps, 3, { steps: 1e6 });
  expect(largestSums(overlaps, 2, { steps: 0 })?.map((sums) => sums[0])).toEqual([0, 0.5, 1]);
});

test.each([
  ['rx,frame,sample,pulse', [2, 5, 16, 3]],
  ['sample,pulse,rx,frame', [16, 3, 2, 5]],
  ['pulse,rx,frame,sample', [3, 2, 5, 16]],
  ['rx,pulse,sample', [2, 7, 16]],
  ['sample,rx,pulse', [16, 2, 7]],
])('a cube of %s reads the same in slabs as whole', (axes, shape) => {
  const values = Float32Array.from(range(shape.reduce((product, length) => product * length, 2)));
  const header = `\x93NUMPY\x01\x00\x76\x00{'descr': '<c8', 'shape': (${shape.join(', ')})}`.padEnd(128);
  const path = temporaryFiles({
    'a.npy': Buffer.concat([Buffer.from(header, 'latin1'), Buffer.from(values.buffer)]),
  });
  const waveform = { kind: 'zadoff-chu', chips: 16, chipRateHz: 5e6 } as const;
  const radar = {
    carrierHz: 1e10,
    pulseRateHz: 1000,
    pulsesPerBurst: 3,
    burstRateHz: 10,
    txPositions: [0],
    rxPositions: [0, 0.5],
    waveform,
  };
  const pulsesOf = (slabBytes: number) => {
    const { file } = readCube(path, radar, { axes }, slabBytes);
    const pulses = [];
    for (const { bytes, pulses: count, startOf, firstIndex } of readChunks(file, 1, Infinity))
      for (const at of range(count))
        pulses.push([firstIndex + at, file.decode(bytes, startOf(at), new Float32Array(64))]);
    return pulses;
  };
  expect(pulsesOf(values.byteLength / 3)).toEqual(pulsesOf(values.byteLength));
  expect(pulsesOf(values.byteLength)).toHaveLength(values.length / 64 - 1);
});

test.each([300, 2 ** 20 + 4])('a slab has its own stretch of each row of %i bytes', (rowBytes) => {
  const [rows, keptBytes, offset] = [3, Math.ceil(rowBytes / 3) + 1, 8];
  const bytes = Buffer.alloc(offset + rows * rowBytes, Buffer.from(range(251)));
  const read = slabReader(
    temporaryFiles({ 'a.npy': bytes }),
    { offset, length: rows * rowBytes },
    rowBytes,
    keptBytes,
  );
  for (const slab of range(3)) {
    const into = Buffer.alloc(rows * keptBytes);
    read(into, offset + slab * into.length);
    for (const row of range(rows)) {
      const stretch = bytes
        .subarray(offset + row * rowBytes)
        .subarray(slab * keptBytes, Math.min(rowBytes, (slab + 1) * keptBytes));
      expect(into.subarray(row * keptBytes, row * keptBytes + stretch.length).equals(stretch)).toBe(true);
    }
  }
});
