import { parseRadar } from '../../src/config/radar.js';
import { parseWindow } from '../../src/config/stages.js';
import { helloMessage } from '../../src/protocol/hello.js';
import type { FrameMessage } from '../../src/protocol/messages.js';

export function exampleHello(radarSettings = {}, window = {}) {
  const radar = parseRadar({
    carrierHz: 10e9,
    pulseRateHz: 2000,
    txPositions: [0, 2],
    rxPositions: [0, 0.5],
    waveform: { kind: 'zadoff-chu', chips: 256, chipRateHz: 5e6 },
    ...radarSettings,
  });
  return helloMessage(radar, parseWindow(radar, window));
}

export const exampleFrame = (sequence: number, tracks = 1): FrameMessage => ({
  type: 'frame',
  sequence,
  time: 86_400.000_001 + sequence,
  latencySeconds: 0.0021,
  detections: [],
  searchNodes: 31,
  cellsCut: 0,
  tracks: Array.from({ length: tracks }, (_, id) => ({
    id,
    status: 'confirmed',
    rangeM: 900.1,
    azimuthDeg: 30,
    xM: 450.05,
    yM: 779.5,
    vxMps: -1.1,
    vyMps: 2.2,
  })),
});
