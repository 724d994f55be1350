// Raw captures from TI's DCA1000 card: their settings, and then their bytes.
import { inFile, readTextFile } from '../../text/files.js';
import { InputError } from '../../input-error.js';
import type { ImportOptions, Overrides, RecordingLayout } from '../layout.js';
import { sizeOf } from '../pulse-file.js';
import { readCapture } from './capture/pulses.js';
import { parseTiConfig, type TiRadar } from './settings/cfg.js';
import { chipNamedBeside, findSettings } from './find-settings.js';

export const readTiConfig = (
  cfg: string,
  { board, channelCalibration }: ImportOptions,
  overrides: Overrides,
  edit = (text: string): string => text,
): TiRadar => {
  const text = edit(readTextFile(cfg, 16));
  const chipName = board ? undefined : chipNamedBeside(cfg);
  return inFile(cfg, () => parseTiConfig(text, board, overrides, channelCalibration, chipName));
};

export function readDca1000(path: string, overrides: Overrides, options: ImportOptions): RecordingLayout {
  sizeOf(path);
  const cfg = options.cfg ?? findSettings(path);
  if (!cfg)
    throw new InputError(
      `${path} is taken for a TI capture: name the radar's .cfg file, or mmWave Studio's settings, with --cfg`,
    );
  const ti = readTiConfig(cfg, options, overrides);
  const { radar, settings, warnings, assumed, ...stored } = ti;
  const lanes = options.lanes ?? ti.lanes;
  if (!lanes)
    throw new InputError(`${path} does not say how many LVDS lanes it has: add --lanes 2 or --lanes 4`);
  if (ti.isInterleaved === (lanes === 2)) {
    warnings.push(
      `adcbufCfg has receivers ${ti.isInterleaved ? '' : 'not '}interleaved, but ${lanes} lanes are read the other way: is --lanes right?`,
    );
  }
  const isQFirst = options.iqOrder ? options.iqOrder === 'qi' : ti.isQFirst;
  const capture = readCapture(path, { ...stored, lanes, isQFirst }, options);
  return {
    ...capture,
    radar,
    settings,
    warnings: [...warnings, ...capture.warnings],
    found: [...capture.found, `settings in ${cfg}`],
    assumed: [
      ...assumed,
      ...(options.lanes ? [] : [`${lanes} lanes, as the board has`]),
      ...(options.iqOrder || ti.isReal || ti.isStreamOff
        ? []
        : [`${isQFirst ? 'Q' : 'I'} first, as the settings have it`]),
      ...capture.assumed,
    ],
  };
}
