import { expect, it } from 'vitest';
import { parseRadar } from '../../src/config/radar.js';
import { parseConfig } from '../../src/config/schema.js';
import { InputError } from '../../src/input-error.js';

const coded = { kind: 'zadoff-chu', chips: 64, chipRateHz: 5e6 };

it.each([
  [{ radar: { carrierHz: 77 } }, 'radar.carrierHz is 77: for gigahertz, write 77e9'],
  [
    { radar: { waveform: { ...coded, chipRateHz: 2.5 } } },
    'radar.waveform.chipRateHz is 2.5: for megahertz, write 2.5e6',
  ],
  [{ radar: { waveform: { ...coded, chips: 100 } } }, 'radar.waveform.chips is 100: must be a power of two'],
  [
    { radar: { waveform: { kind: 'fmcw' } } },
    'radar.waveform.kind is "fmcw": give "zadoff-chu" or "fmcw-tdm"',
  ],
  [{ radar: { txPositions: [0, NaN] } }, 'radar.txPositions[1] is NaN: give a finite number'],
  [{ radar: { txPositions: [] } }, 'radar.txPositions is []: give at least 1 entry'],
  [{ radar: { pulseRateHz: 0 } }, 'radar.pulseRateHz is 0: give more than 0'],
  [{ server: { port: 70000 } }, 'server.port is 70000: give at most 65535'],
  [{ server: { port: 1.5 } }, 'server.port is 1.5: give a whole number'],
  [{ server: { port: '80' } }, 'server.port is "80": give a number, without quotes'],
  [{ server: { port: null } }, 'server.port is empty: give a finite number'],
  [
    { simulator: { targets: [{ xM: 1 }] } },
    'simulator.targets[0]: give either xM and yM, or rangeM and azimuthDeg',
  ],
  [{ server: { prot: 1 } }, 'server.prot is not a setting: did you mean server.port?'],
  [{ radar: { carrier: 1 } }, 'radar.carrier is not a setting: did you mean radar.carrierHz?'],
  [{ window: { doppler_bins: 1 } }, 'window.doppler_bins is not a setting: did you mean window.dopplerBins?'],
  [{ detect: { snapshots: 1 } }, 'detect.snapshots is not a setting: did you mean window.snapshots?'],
  [{ port: 1 }, 'port is not a setting: did you mean server.port?'],
  [{ 'server.port': 1 }, 'did you mean server.port? Write each part as a key'],
  [{ simulator: { targets: [{ xM: 1, yM: 1 }, { snr: 1 }] } }, 'did you mean simulator.targets[1].snrDb?'],
  [{ radar: { waveform: { ...coded, samples: 8 } } }, 'here there can be kind, chips or chipRateHz'],
  [{ window: { 'a\nb': 1 } }, 'window."a\\nb" is not a setting: here there can be snapshots'],
])('explains %j', (settings, message) => {
  expect(() => parseConfig(settings)).toThrow(InputError);
  expect(() => parseConfig(settings)).toThrow(message);
});

it('lists missing keys together', () => {
  expect(() => parseRadar({ carrierHz: 1e10, waveform: coded })).toThrow(
    'radar.pulseRateHz, radar.txPositions and radar.rxPositions are missing',
  );
});

it('blames the spelling, not the key that it leaves missing', () => {
  expect(() => parseRadar({ carierHz: 1e10 })).toThrow('did you mean radar.carrierHz?');
});

it('keeps a long value short', () => {
  expect(() => parseConfig({ server: { port: 'x\n'.repeat(1e5) } })).toThrow(/^.{1,160}$/);
});
