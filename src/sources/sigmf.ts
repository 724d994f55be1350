// SigMF metadata: which radar made a recording, and how its samples are stored.
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { check } from '../config/check.js';
import { mergeSettings } from '../config/load.js';
import { parseRadar, type RadarSettings } from '../config/radar.js';
import { readTextFile } from '../config/text-file.js';
import { InputError } from '../input-error.js';
import type { Radar } from '../radar/radar.js';
import { valuesPerPulse } from '../radar/range-axis.js';
import type { PulseFile } from './pulse-file.js';
import { bytesPerValue, interleavedDecoder, type SampleFormat } from './sample-format.js';

const MAX_META_MEBIBYTES = 16;
const RATE_TOLERANCE = 1e-4;

const noExtraBytes = z.literal(0, 'only data files that hold nothing but samples can be read').optional();

const metaSchema = z.object({
  global: z.object({
    'core:datatype': z
      .string()
      .regex(
        /^c((f32|f64|[iu]32|[iu]16)_[lb]e|[iu]8(_[lb]e)?)$/,
        'give a complex datatype with its byte order, such as cf32_le, ci16_be or cu8',
      ),
    'core:num_channels': z.int().min(1).default(1),
    'core:sample_rate': z.number().positive().optional(),
    'core:trailing_bytes': noExtraBytes,
    'mbmp:radar': z.looseObject({}).optional(),
  }),
  captures: z.array(z.object({ 'core:header_bytes': noExtraBytes })).default([]),
});

type Global = z.output<typeof metaSchema>['global'];

/** What the files of any format come down to. */
export interface RecordingLayout {
  radar: Radar;
  file: PulseFile;
  warnings: string[];
}

/** `path` is the meta file, the data file or the name that they share. */
export function readSigmf(path: string, overrides: Partial<RadarSettings>): RecordingLayout {
  const base = path.replace(/\.(sigmf-(meta|data)?)?$/, '');
  const metaPath = `${base}.sigmf-meta`;
  if (base === path && existsSync(path) && !existsSync(metaPath)) {
    throw new InputError(
      `${path} is not a recording: name a .sigmf-meta file with its .sigmf-data beside it`,
    );
  }
  const text = readTextFile(metaPath, MAX_META_MEBIBYTES);
  try {
    const { global, captures } = check(metaSchema, parseJson(text));
    const radar = radarOf(global, overrides);
    const format = formatOf(global['core:datatype']);
    const file = {
      path: `${base}.sigmf-data`,
      bytesPerPulse: valuesPerPulse(radar) * bytesPerValue(format),
      decode: interleavedDecoder(format),
    };
    const joined = `${metaPath} has ${captures.length} captures: they are read as one, without gaps`;
    return { radar, file, warnings: captures.length > 1 ? [joined] : [] };
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${metaPath}: ${error.message}`) : error;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = (error as Error).message.replace(/\s+/g, ' ');
    const position = /at position (\d+)/.exec(cause);
    const line = position ? `line ${text.slice(0, Number(position[1])).split('\n').length} is ` : '';
    throw new InputError(`${line}not valid JSON: ${cause.replace(/ in JSON at position.*/, '')}`);
  }
}

const formatOf = (datatype: string): SampleFormat => ({
  type: datatype.slice(1).split('_')[0] as SampleFormat['type'],
  bigEndian: datatype.endsWith('_be'),
});

function radarOf(global: Global, overrides: Partial<RadarSettings>): Radar {
  const stored = global['mbmp:radar'];
  const settings = mergeSettings({ radar: stored ?? {} }, { radar: overrides }).radar as RadarSettings;
  // One unit serves both lists, so a new unit would silently rescale the list that was not given with it.
  const isUnitChanged = (settings.positionUnit ?? 'wavelengths') !== (stored?.positionUnit ?? 'wavelengths');
  if (stored && isUnitChanged && !overrides.txPositions !== !overrides.rxPositions) {
    throw new InputError("radar.positionUnit is not the recording's: give both txPositions and rxPositions");
  }
  let radar: Radar;
  try {
    radar = parseRadar(settings);
  } catch (error) {
    if (stored || !(error instanceof InputError)) throw error;
    throw new InputError(`it has no mbmp:radar, so the configuration must give the radar: ${error.message}`);
  }
  checkAgreement(global, radar);
  return radar;
}

function checkAgreement(global: Global, { rxPositions, waveform }: Radar): void {
  const { 'core:num_channels': channels, 'core:sample_rate': storedHz } = global;
  if (channels !== rxPositions.length) {
    throw new InputError(
      `core:num_channels is ${channels} but radar.rxPositions has ${rxPositions.length}: each receiver is one channel`,
    );
  }
  const [key, rateHz] =
    waveform.kind === 'zadoff-chu'
      ? ['chipRateHz', waveform.chipRateHz]
      : ['sampleRateHz', waveform.sampleRateHz];
  if (storedHz !== undefined && Math.abs(storedHz / rateHz - 1) > RATE_TOLERANCE) {
    throw new InputError(
      `core:sample_rate is ${storedHz} but radar.waveform.${key} is ${rateHz}: they must be equal`,
    );
  }
}
