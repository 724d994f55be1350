// What radars and their tools write, damaged: it gives a result or an InputError that says why, and nothing else.
// For a long run, set FUZZ_ROUNDS and FUZZ_SEED.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { lastValueFrom, take } from 'rxjs';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/schema.js';
import { parseTiConfig } from '../../src/formats/ti/settings/cfg.js';
import { InputError } from '../../src/input-error.js';
import { trackTable } from '../../src/runtime/commands/unpaced.js';
import { frameAssembler } from '../../src/sources/card/frame-assembler.js';
import { PacketOrder, REORDER_PACKETS } from '../../src/sources/card/packet-order.js';
import { openRecording } from '../../src/sources/recording.js';
import { temporaryFiles } from '../support/files.js';
import { jsonOf, LOG, LUA } from '../support/studio.js';
import { cfgOf, packetsOf, tiCapture } from '../support/ti-capture.js';

const RUNS = { numRuns: Number(process.env.FUZZ_ROUNDS ?? 40), seed: Number(process.env.FUZZ_SEED ?? 1) };
const WORDS = [
  '0',
  '-1',
  '1',
  '2',
  '3',
  '15',
  '0.5',
  '512',
  '65536',
  '1e12',
  '1e400',
  '1e-320',
  '99999999999',
].concat(['', 'nil', 'null', 'NaN', '{}', '[]', '"', '"a"', ',', '\n', '(', 'end', '__proto__']);

const place = fc.noBias(fc.nat(2 ** 30));
const edits = <Edit>(edit: fc.Arbitrary<Edit>) =>
  fc.array(fc.tuple(place, edit), { minLength: 1, maxLength: 3 });

/** Numbers, words and signs are replaced, or the text is cut. */
const damagedText = (text: string) =>
  edits(fc.option(fc.constantFrom(...WORDS), { freq: 12 })).map((list) => {
    const tokens = text.match(/[\w.]+|[^]/g);
    const numbers = [...tokens.keys()].filter((at) => /^\d/.test(tokens[at]));
    for (const [where, word] of list) {
      const at = where % 3 ? numbers[where % numbers.length] : where % tokens.length;
      if (word === null) tokens.fill('', at);
      else tokens[at] = word;
    }
    return tokens.join('');
  });

/** Bytes are replaced, lost or cut off, most often within the `header` bytes at every `stride`. */
const damagedBytes = (original: Buffer, stride: number, header: number) =>
  edits(fc.oneof(fc.constantFrom(0, 1, 128, 255, 'lose', 'cut'), fc.nat(255))).map((list) =>
    list.reduce((bytes, [where, edit]) => {
      const anywhere = (where >> 3) % original.length;
      const at = where % 8 ? anywhere - (anywhere % stride) + ((where % 997) % header) : anywhere;
      const rest =
        edit === 'cut'
          ? []
          : edit === 'lose'
            ? [bytes.subarray(at + 2)]
            : [Buffer.of(edit), bytes.subarray(at + 1)];
      return Buffer.concat([bytes.subarray(0, at), ...rest]);
    }, original),
  );

async function fuzz<Input>(original: Input, damaged: fc.Arbitrary<Input>, read: (input: Input) => unknown) {
  await read(original);
  const attempt = async (input: Input) => {
    try {
      await read(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^.{10,1000}$/);
      expect(error.message).not.toMatch(/undefined|\[object/);
    }
  };
  await fc.assert(fc.asyncProperty(damaged, attempt), RUNS);
}

/** Plays `path` once the file `name` beside it holds the content. */
const player = (path: string, name: string, radar?, options?) => (content: string | Buffer) => {
  writeFileSync(join(dirname(path), name), content);
  return lastValueFrom(openRecording(path, radar, options).pulses().pipe(take(16)), { defaultValue: 0 });
};

test.each([
  [
    'a .cfg file',
    `${cfgOf()}\ncfarFovCfg -1 0 0.2 8\naoaFovCfg -1 -60 60 -30 30\nclutterRemoval -1 1\ncompRangeBiasAndRxChanPhase 0.1${' 1 0'.repeat(12)}`,
  ],
  ['a script', LUA],
  ['a log', LOG],
  ['JSON', jsonOf()],
])('TI settings in %s', (_, text) =>
  fuzz(text, damagedText(text), (input) => parseConfig(parseTiConfig(input, 'awr1843', {}).settings)),
);

const SMALL = { samples: 16, loops: 4, frames: 4 };

test.each([
  ['packet headers', {}, 10],
  ["Studio's packet headers", { lanes: 4 }, 14],
  ['HSI headers', { hsi: true }, 0],
  ['both headers', { hsi: true, parameterWords: 2 }, 10],
])('a capture with %s', (_, shape, headerBytes) => {
  const { bytes, cfg } = tiCapture({ ...SMALL, ...shape });
  const stored = headerBytes ? Buffer.concat(packetsOf(bytes, headerBytes, 256)) : bytes;
  const damaged = headerBytes
    ? damagedBytes(stored, 256 + headerBytes, headerBytes)
    : damagedBytes(stored, 320, 32);
  return fuzz(stored, damaged, player(temporaryFiles({ 'a.bin': '', 'a.cfg': cfg }), 'a.bin'));
});

test('a capture with damaged settings', () => {
  const { bytes, cfg } = tiCapture(SMALL);
  return fuzz(cfg, damagedText(cfg), player(temporaryFiles({ 'a.bin': bytes }), 'a.cfg'));
});

test.each(['a.mmwave.json', 'slave1_0000_idx.bin'])("a cascade's %s", (name) => {
  const [chip] = JSON.parse(jsonOf()).mmWaveDevices;
  const silent = JSON.parse(JSON.stringify(chip).replace(/"0x[14]"/g, '0'));
  const json = JSON.stringify({ mmWaveDevices: [chip, silent, silent, silent] });
  const [frameBytes, index] = [16 * 2 * 64 * 16, Buffer.alloc(24 + 3 * 48)];
  index.writeUInt32LE(3, 12);
  for (const frame of [0, 1, 2]) {
    index.writeUInt32LE(frameBytes, 52 + 48 * frame);
    index.writeUInt32LE(1000 + 50 * frame, 56 + 48 * frame);
    index.writeUInt32LE(frame * frameBytes, 64 + 48 * frame);
  }
  const files = ['master', 'slave1', 'slave2', 'slave3'].flatMap((each) => [
    [`${each}_0000_data.bin`, Buffer.alloc(3 * frameBytes, 1)],
    [`${each}_0000_idx.bin`, index],
  ]);
  const play = player(temporaryFiles({ ...Object.fromEntries(files), 'a.mmwave.json': json }), name);
  return name.endsWith('json')
    ? fuzz(json, damagedText(json), play)
    : fuzz(index, damagedBytes(index, 168, 168), play);
});

test.each([false, true])('a cube in a MAT-file, compressed: %s', (isCompressed) => {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const element = (type: number, data: Buffer) =>
    Buffer.concat([words(type, data.length), data, Buffer.alloc(type === 15 ? 0 : -data.length & 7)]);
  const part = element(3, Buffer.alloc(2 * 16 * 2 * 3, 1));
  const heading = [element(6, words(0x80a, 0)), element(5, words(16, 2, 3)), element(1, Buffer.from('adc'))];
  const matrix = element(14, Buffer.concat([...heading, part, part]));
  const radar = {
    carrierHz: 1e10,
    pulseRateHz: 1000,
    txPositions: [0],
    rxPositions: [0, 0.5],
    waveform: { kind: 'zadoff-chu', chips: 16, chipRateHz: 1e6 },
  };
  const play = player(temporaryFiles({ 'a.mat': '' }), 'a.mat', radar, { axes: 'sample,rx,pulse' });
  return fuzz(matrix, damagedBytes(matrix, matrix.length, 72), (bytes) =>
    play(
      Buffer.concat([
        Buffer.from('IM'.padStart(128)),
        isCompressed ? element(15, deflateSync(bytes)) : bytes,
      ]),
    ),
  );
});

const POINTS = [0, 1, 2, 3, 4, 5].flatMap((frame) =>
  [0, 0.1, 0.2].map((xM) => ({
    sequence: frame,
    time: frame / 10,
    xM,
    yM: 3 + frame / 10,
    zM: 0.5,
    rangeRateMps: 1,
    snrDb: 20,
    rangeSigmaM: 0.05,
  })),
);
const CSV = [Object.keys(POINTS[0]), ...POINTS.map(Object.values)].join('\n');

test.each([
  ['points', CSV],
  ['people', CSV],
  ['vehicles', POINTS.map((point) => JSON.stringify(point)).join('\n')],
])('a point cloud of %s', (objects, text) => {
  const [path, config] = [temporaryFiles({ 'a.txt': '' }), parseConfig({ track: { objects } })];
  return fuzz(text, damagedText(text), async (input) => {
    writeFileSync(path, input);
    // JSON writes a number that is not finite as null.
    const onFrame = (frame) => expect(JSON.stringify(frame)).not.toMatch(/"\w+":null/);
    await trackTable(path, config, {}, { log: () => {}, onFrame });
  });
});

test('any datagrams are each counted once, and give whole frames in order', () => {
  const packets = packetsOf(Buffer.alloc(6400, 1), 10, 32);
  const anyPacket = fc.constantFrom(...packets);
  const stray = fc.oneof(
    anyPacket.map((packet) => [packet]),
    anyPacket.chain((packet) => damagedBytes(packet, packet.length, 10)).map((packet) => [packet]),
    fc.uint8Array({ maxLength: 60 }).map((bytes) => [Buffer.from(bytes)]),
  );
  const run = fc
    .tuple(fc.nat(200), fc.nat(2 * REORDER_PACKETS))
    .map(([from, count]) => packets.slice(from, from + count));
  const burst = fc.tuple(
    fc.oneof(run, stray),
    fc.constantFrom('card', 'card', 'other'),
    fc.constantFrom(0, 0, 0.2, 2),
  );
  const property = fc.property(fc.array(burst, { maxLength: 30, size: 'max' }), (bursts) => {
    let [seconds, sent, last] = [0, 0, -1];
    const onFrame = ({ index, bytes }) => {
      expect(index).toBeGreaterThan(last);
      expect(bytes.byteLength).toBe(100);
      last = index;
    };
    const shape = { frameBytes: 100, pulsesPerFrame: 2, periodSeconds: 0.1 };
    const order = new PacketOrder(
      frameAssembler(shape, onFrame, (count) => expect(count).toBeGreaterThanOrEqual(0)),
    );
    for (const [datagrams, sender, pause] of bursts) {
      for (const datagram of datagrams) order.add(datagram, sender, (seconds += 1e-5));
      sent += datagrams.length;
      order.expire((seconds += pause));
    }
    order.expire(seconds + 10);
    const { received, late, foreign, malformed } = order.takeCounts();
    expect(received + late + foreign + malformed).toBe(sent);
  });
  fc.assert(property, RUNS);
});
