// SigMF metadata: which radar made a recording, and how its samples are stored.
import { z } from 'zod';
import { check } from '../../config/check.js';
import { parseJson } from '../../text/json.js';
import { mergeSettings } from '../../config/merge.js';
import { oneOf, show } from '../../text/phrases.js';
import { configSchema, storedSchema } from '../../config/schema.js';
import { inFile } from '../../text/files.js';
import { tidy } from '../../config/tidy.js';
import { InputError } from '../../input-error.js';
import { centreHz, type Radar, wavelengthM } from '../../waveforms/radar.js';
import { waveformOf } from '../../waveforms/index.js';
import { samplesPerPulse } from '../../waveforms/range-axis.js';
import { bytesPerPulseOf, DATATYPE, DATATYPE_ADVICE, datatypeDecoder } from '../sample-format.js';
import { mergeRadar, type Overrides, type RecordingLayout } from '../layout.js';
import type { PulseFile } from '../pulse-file.js';
import { type Capture, captureSchema, runsOf } from './captures.js';
import { watchChecksum } from './checksum.js';
import { COLLECTION_ADVICE, findSigmf } from './files.js';
import { geometrySchema, receiversOf, sceneCaptures, spatialWarnings } from './spatial.js';

/** More than there is room for in valid metadata. */
const MAX_LISTED = 2 ** 20;

const RATE_TOLERANCE = 1e-4;
/** Programs differ on whether a band is a chirp's whole sweep or its sampled part. */
const CARRIER_TOLERANCE = 0.05;
const KNOWN_EXTENSIONS = ['core', 'mbmp', 'spatial'];
const MAX_NAMED_EXTENSIONS = 8;

const text = z.string().optional().catch(undefined);

const metaSchema = z.object({
  global: z.object({
    'core:datatype': z.string().regex(DATATYPE, DATATYPE_ADVICE),
    'core:num_channels': z.int().min(1).default(1),
    'core:sample_rate': z.number().positive().optional(),
    'core:offset': z.int().min(0).default(0),
    'core:trailing_bytes': z.int().min(0).default(0),
    'core:dataset': z
      .string()
      .regex(/^[^/\\\0]+$/, 'give the name of a file in the same folder')
      .optional(),
    'core:sha512': text,
    'core:recorder': text,
    'core:collection': text,
    // Other tools write this key in other shapes, and no odd entry may hide one that matters.
    'core:extensions': z
      .array(
        z.object({ name: text, version: text, optional: z.boolean().catch(true) }).catch({ optional: true }),
      )
      .catch([]),
    'spatial:channel_index': z.int().min(0).default(0),
    'spatial:element_geometry': geometrySchema,
    'mbmp:radar': configSchema.shape.radar.unwrap().optional(),
    'mbmp:settings': storedSchema.optional(),
  }),
  captures: z.array(captureSchema).default([]),
});

type Global = z.output<typeof metaSchema>['global'];

/** A wrong checksum shows only once the pulses have been read. It is then added to `warnings`, and told to `onWarning`. */
export function readSigmf(
  path: string,
  overrides: Overrides,
  onWarning?: (warning: string) => void,
): RecordingLayout {
  const files = findSigmf(path);
  return inFile(files.metaPath, () => {
    const meta = check(metaSchema, tidy(metaSchema, parseBounded(files.text)), '', 'the metadata');
    const { global } = meta;
    checkReadable(global);
    const warnings: string[] = [];
    const captures = meta.captures.length > 0 ? meta.captures : [captureSchema.parse({})];
    const scene = sceneCaptures(captures, warnings);
    const radar = radarOf(global, scene, overrides);
    warnings.push(...tuningWarnings(scene[0], radar), ...spatialWarnings(scene));
    const bytesPerPulse = bytesPerPulseOf(radar, global['core:datatype']);
    const data = files.data(global['core:dataset']);
    const dataset = {
      extent: { offset: data.offset, length: data.length - global['core:trailing_bytes'] },
      bytesPerSample: bytesPerPulse / samplesPerPulse(radar),
      firstSample: global['core:offset'],
      countsFromZero: !!global['mbmp:settings'],
    };
    const file: PulseFile = {
      path: data.path,
      runs: runsOf(captures, new Set(scene), dataset, radar),
      bytesPerPulse,
      decode: datatypeDecoder(radar, global['core:datatype']),
    };
    const sha512 = global['core:sha512']?.trim();
    if (sha512) {
      file.onRead = watchChecksum(file, data, sha512, () => {
        const warning = `${data.path} does not match its core:sha512: the samples were changed or damaged, or belong to other metadata`;
        warnings.push(warning);
        onWarning?.(warning);
      });
    }
    return {
      format: `SigMF, ${global['core:datatype']}`,
      radar,
      file,
      warnings,
      settings: global['mbmp:settings'],
    };
  });
}

const versionOf = (global: Global): string =>
  global['core:extensions'].find(({ name }) => name === 'mbmp')?.version ?? '1.0';

function checkReadable(global: Global): void {
  const major = parseInt(versionOf(global));
  if (major > 1)
    throw new InputError(`its mbmp extension has version ${major}: update mbmp-radar to read it`);
  const unknown = global['core:extensions']
    .filter(({ name = '', optional }) => !optional && !KNOWN_EXTENSIONS.includes(name))
    .slice(0, MAX_NAMED_EXTENSIONS)
    .map(({ name }) => show(name));
  if (unknown.length > 0) {
    throw new InputError(
      `it cannot be read without the extension${unknown.length > 1 ? 's' : ''} ${oneOf(unknown, 'and')}, which mbmp-radar does not know: ` +
        'if the samples are plain SigMF all the same, set "optional": true in core:extensions',
    );
  }
}

/** Our recorder wrote a chirp's start there before version 1.2 of the extension, so that is no disagreement. */
function tuningWarnings({ 'core:frequency': tunedHz }: Capture, radar: Radar): string[] {
  const isOff = (hertz: number): boolean => !!tunedHz && Math.abs(tunedHz / hertz - 1) > CARRIER_TOLERANCE;
  return isOff(centreHz(radar)) && isOff(radar.carrierHz)
    ? [`core:frequency is ${tunedHz}, but radar.carrierHz is ${radar.carrierHz}, and that is used`]
    : [];
}

function radarOf(global: Global, captures: Capture[], overrides: Overrides): Radar {
  const tunings = [...new Set(captures.flatMap((capture) => capture['core:frequency'] || []))];
  if (tunings.some((hertz) => Math.abs(hertz / tunings[0] - 1) > RATE_TOLERANCE)) {
    throw new InputError(
      `its captures have ${tunings.length} different frequencies: split it, one recording for each`,
    );
  }
  const { waveform } = mergeSettings({ radar: global['mbmp:radar'] }, { radar: overrides }).radar ?? {};
  // `core:frequency` is the band's centre, and `carrierHz` a chirp's start.
  const isStart = global['core:recorder'] === 'mbmp-radar' && /^1\.[01]\b/.test(versionOf(global));
  const halfSweepHz = isStart ? 0 : centreHz({ carrierHz: 0, waveform }) || 0;
  const stored: Overrides = { carrierHz: tunings[0] && tunings[0] - halfSweepHz, ...global['mbmp:radar'] };
  const geometry = captures[0]['spatial:element_geometry'] ?? global['spatial:element_geometry'];
  let given = overrides;
  if (geometry && !stored.rxPositions && !overrides.rxPositions) {
    // Without a carrier or a whole waveform the radar is refused below, so any will do here.
    const carrierHz = overrides.carrierHz ?? stored.carrierHz ?? 1e9;
    const positionUnit = overrides.positionUnit ?? stored.positionUnit ?? 'wavelengths';
    const first = geometry.length > global['core:num_channels'] ? global['spatial:channel_index'] : 0;
    const wavelength = wavelengthM({ carrierHz, waveform }) || wavelengthM({ carrierHz });
    const unitM = { wavelengths: wavelength, m: 1, mm: 1e-3 }[positionUnit];
    const own = geometry.slice(first, first + global['core:num_channels']);
    given = mergeSettings({ radar: receiversOf(own, wavelength, unitM) }, { radar: overrides }).radar ?? {};
  }
  const radar = mergeRadar(stored, given, global['mbmp:radar'] ? undefined : 'it has no mbmp:radar');
  checkAgreement(global, radar);
  return radar;
}

function checkAgreement(global: Global, radar: Radar): void {
  const { rxPositions } = radar;
  const { 'core:num_channels': channels, 'core:sample_rate': storedHz } = global;
  if (channels !== rxPositions.length) {
    const advice = global['core:collection']
      ? `it is part of ${COLLECTION_ADVICE}`
      : 'each receiver is one channel';
    throw new InputError(
      `core:num_channels is ${channels} but radar.rxPositions has ${rxPositions.length}: ${advice}`,
    );
  }
  const { sampleRateKey: key, sampleRateHz: rateHz } = waveformOf(radar);
  if (storedHz !== undefined && Math.abs(storedHz / rateHz - 1) > RATE_TOLERANCE) {
    throw new InputError(
      `core:sample_rate is ${storedHz} but radar.waveform.${key} is ${rateHz}: they must be equal`,
    );
  }
}

/** Checking a list takes memory for each fault in it. */
function parseBounded(text: string): unknown {
  const value = parseJson(text);
  for (const [key, list] of Object.entries(
    typeof value === 'object' && !Array.isArray(value) ? (value ?? {}) : {},
  )) {
    if (Array.isArray(list) && list.length > MAX_LISTED)
      throw new InputError(`${show(key)} has ${list.length} entries: the limit is ${MAX_LISTED}`);
  }
  return value;
}
