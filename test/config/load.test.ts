import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { mergeSettings } from '../../src/config/merge.js';
import { parseConfig } from '../../src/config/schema.js';
import { InputError } from '../../src/input-error.js';
import { temporaryFiles } from '../support/files.js';

const load = (content) => loadSettings(temporaryFiles({ 'radar.yaml': content }));

describe('loadSettings', () => {
  const yaml = 'radar:\n  carrierHz: 77e9\nserver:\n  host: café\n';
  const settings = { radar: { carrierHz: 77e9 }, server: { host: 'café' } };

  it.each([
    ['YAML', yaml],
    ['JSON with tabs', JSON.stringify(settings, null, '\t')],
    ['a byte-order mark and CRLF', `\ufeff${yaml.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${yaml}`, 'utf16le')],
    ['UTF-16 without a mark', Buffer.from(yaml, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${yaml}`, 'utf16le').swap16()],
    ['a Windows code page', Buffer.from(yaml, 'latin1')],
  ])('reads %s', (_, content) => expect(load(content)).toEqual(settings));

  it('takes an empty file or section as the defaults', () => {
    expect(parseConfig(load('# nothing\n'))).toEqual(parseConfig());
    expect(parseConfig(load('server:\n  # port: 1\n'))).toEqual(parseConfig());
  });

  it.each([
    ['a syntax error', 'server:\n  port: 1\n host: a\n', /radar.yaml, line 3, column \d+: .+$/],
    ['a repeated key', '{"server": {},\n"server": {}}', /line 2.*unique/],
    ['two documents', 'radar: {}\n---\nserver: {}', /line 2.*second document/],
    ['an alias without an anchor', 'radar: *a', /radar.yaml: .*alias/],
    ['a list', '- 1', /holds \[1\]/],
    ['binary data', new Uint8Array(64), /not text/],
    ['a huge file', '#'.repeat(2 ** 20 + 1), /limit of 1 MiB/],
  ])('refuses %s', (_, content, message) => {
    expect(() => load(content)).toThrow(InputError);
    expect(() => load(content)).toThrow(message);
  });

  it('says why a file cannot be read', () => {
    const path = temporaryFiles({ a: '' });
    expect(() => loadSettings(`${path}b`)).toThrow('there is no such file');
    expect(() => loadSettings(dirname(path))).toThrow('it is a folder');
  });
});

describe('mergeSettings', () => {
  it('merges sections, replaces lists, skips undefined and leaves its layers alone', () => {
    const below = { radar: { carrierHz: 1, txPositions: [1, 2] }, server: { port: 1 } };
    const copy = structuredClone(below);
    expect(mergeSettings(below, { radar: { txPositions: [3] }, server: { port: undefined } })).toEqual({
      radar: { carrierHz: 1, txPositions: [3] },
      server: { port: 1 },
    });
    expect(below).toEqual(copy);
  });

  it('replaces a waveform only by one of another kind', () => {
    const merged = (waveform) =>
      mergeSettings({ radar: { waveform: { kind: 'zadoff-chu', chips: 64 } } }, { radar: { waveform } })
        .radar;
    expect(merged({ chipRateHz: 1 }).waveform).toEqual({ kind: 'zadoff-chu', chips: 64, chipRateHz: 1 });
    expect(merged({ kind: 'fmcw-tdm' }).waveform).toEqual({ kind: 'fmcw-tdm' });
  });

  it('keeps __proto__ an ordinary key', () => {
    const merged = mergeSettings(
      {},
      load('__proto__: {polluted: 1}\nconstructor: {prototype: {polluted: 1}}'),
    );
    expect(merged.polluted).toBeUndefined();
    expect(() => parseConfig(merged)).toThrow('is not a setting');
  });

  it('refuses a section that holds itself', () => {
    expect(() => mergeSettings(load('radar: &a {b: *a}'))).toThrow(InputError);
  });
});

it.each([
  ['{\n  // the port\n  "server": { "port": 1 }\n}', /line 2: a comment is not valid JSON/],
  ['/* settings */\n{ "server": { "port": 1 } }', /line 1: a comment/],
  ['{ "server": { "port": 1 // or 0\n} }', /line 1: a comment/],
  [`a: &a 1\nb: [${'*a,'.repeat(4097)}]`, /the limit is 4096 aliases/],
  ['['.repeat(2 ** 18 + 1), /more than the limit of 262144 keys/],
  ['['.repeat(20_000), /nested too deep/],
])('fault %# is named', (text, cause) =>
  expect(() => loadSettings(temporaryFiles({ 'a.json': text }))).toThrow(cause),
);

it('the slashes of an address, or in a YAML comment, start no comment', () => {
  const path = temporaryFiles({ 'a.yaml': '{ nats: { url: nats://127.0.0.1:4222 } } # or // this' });
  expect(loadSettings(path)).toEqual({ nats: { url: 'nats://127.0.0.1:4222' } });
});
