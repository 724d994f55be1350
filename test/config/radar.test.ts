import { describe, expect, it } from 'vitest';
import { isPlanar, virtualHeights } from '../../src/array/geometry.js';
import { parseRadar } from '../../src/config/radar.js';
import { mergeRadar } from '../../src/formats/layout.js';
import { radarWarnings } from '../../src/runtime/commands/serve.js';

const board = {
  carrierHz: 77e9,
  pulseRateHz: 5000,
  txPositions: [0, 2],
  rxPositions: [0, 0.5, 1, 1.5],
  waveform: { kind: 'fmcw-tdm', samples: 201, sampleRateHz: 5e6, slopeHzPerSecond: 50e12 },
};

describe('a radar', () => {
  it('has its millimetres converted at the middle of the chirp', () => {
    const radar = parseRadar({ ...board, positionUnit: 'mm', txHeights: [0, 2] });
    // The 200 steps take 40 µs, so the middle is at 78 GHz.
    expect(radar.txPositions[1]).toBeCloseTo((2e-3 * 78e9) / 299_792_458, 9);
    expect(radar.txHeights).toEqual(radar.txPositions);
  });

  it('has both lists of heights or neither, and is planar where they differ', () => {
    expect(parseRadar(board)).not.toHaveProperty('rxHeights');
    expect(virtualHeights(parseRadar({ ...board, txHeights: [0, 1] }))).toEqual([0, 0, 0, 0, 1, 1, 1, 1]);
    expect(isPlanar(parseRadar({ ...board, txHeights: [0, 1] }))).toBe(true);
    expect(isPlanar(parseRadar({ ...board, txHeights: [1, 1] }))).toBe(false);
    expect(() => parseRadar({ ...board, rxHeights: [0] })).toThrow('radar.rxHeights has 1 values');
    expect(() => parseRadar({ ...board, txHeights: [0, 5000] })).toThrow('spans 5000 wavelengths');
  });

  it('does not have its stored heights rescaled by a new unit', () => {
    const { txPositions, rxPositions } = board;
    const overrides = { positionUnit: 'mm', txPositions, rxPositions };
    expect(() => mergeRadar({ ...board, txHeights: [0, 1] }, overrides)).toThrow('txHeights and rxHeights');
  });

  it('is advised to be exact only if it is wide and does not say', () => {
    const advice = (radar) => radarWarnings(radar).filter((line) => line.includes('radar.propagation'));
    const wide = { ...board, txPositions: [0, 30.3] };
    expect(advice(board)).toEqual([]);
    expect(advice(wide)).toEqual([expect.stringContaining('curved wavefronts within 7.1 m')]);
    expect(advice({ ...wide, propagation: 'plane' })).toEqual([]);
    expect(advice({ ...wide, propagation: 'exact' })).toEqual([]);
  });
});
