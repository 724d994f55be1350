import { expect, test } from 'vitest';
import {
  encodeCommand,
  faultsIn,
  modesPayload,
  packetsPayload,
} from '../../../src/formats/ti/card-protocol.js';
import { setUpLines, verdictIn } from '../../../src/formats/ti/console.js';

test('commands have the bytes that the card is known to take', () => {
  expect(encodeCommand('ping').toString('hex')).toBe('5aa509000000aaee');
  expect(encodeCommand('modes', modesPayload(2, 16)).toString('hex')).toBe('5aa50300060001020102031eaaee');
  expect(modesPayload(4, 12).toString('hex')).toBe('01010102011e');
  expect(packetsPayload(25e-6).toString('hex')).toBe('be05350c0000');
  expect(faultsIn(0x101)).toEqual(['no LVDS data comes from the radar']);
});

test('the radar is stopped first, is told to stream, and is not started', () => {
  const cfg =
    '\ufeff% a note\r\nsensorStop\r\nadcCfg  2\t1 % why\r\nlvdsStreamCfg -1 0 0 0\r\nsensorStart\r\n';
  expect(setUpLines(cfg)).toEqual([
    { text: 'sensorStop' },
    { text: 'flushCfg' },
    { text: 'adcCfg 2 1', number: 3 },
    { text: 'lvdsStreamCfg -1 0 1 0' },
  ]);
});

test.each([
  ['sensorStop\n\rIgnored: Sensor is already stopped\n\r', undefined],
  ['sensorStop\n\rIgnored: Sensor is already stopped\n\rDone\n\rmmwDemo:/>', {}],
  ['adcCfg 9\n\rError: Invalid usage\n\rError -1', undefined],
  ['adcCfg 9\n\rError: Invalid usage\n\rError -12\n\r', { refusal: 'Error: Invalid usage; Error -12' }],
  [
    "x\n'x' is not recognized as a CLI command\nmmwDemo:/>",
    { refusal: "'x' is not recognized as a CLI command" },
  ],
])('the verdict in %j is %j', (said, verdict) => expect(verdictIn(said)).toEqual(verdict));
