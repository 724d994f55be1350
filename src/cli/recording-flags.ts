import { channelCount } from '../array/geometry.js';
import { isCorrecting, withChoice } from '../config/calibration.js';
import type { Config } from '../config/schema.js';
import type { ImportOptions } from '../formats/layout.js';
import { isSettingsName } from '../formats/ti/find-settings.js';
import { openRecording, type Recording } from '../sources/recording.js';
import { warn } from './log.js';
import { configFrom, type SharedFlags } from './options.js';
import { processTerminal, type Terminal } from './terminal.js';

/** Opens a recording as the flags say. They win over `--config`, and that over the settings that it was made with. */
export async function openWithFlags(
  path: string,
  given: SharedFlags & ImportOptions,
  terminal: Terminal = processTerminal,
): Promise<{ recording: Recording; config: Config; options: ImportOptions }> {
  const named = isSettingsName(given.config ?? '')
    ? { ...given, config: undefined, cfg: given.config }
    : given;
  // TI's calibration corrects the samples as they are read.
  const cascadeCalibration = /\.mat$/i.test(named.calibration ?? '') ? named.calibration : undefined;
  const flags = cascadeCalibration ? { ...named, calibration: undefined } : named;
  const { cfg, board, lanes, iqOrder, reordered, axes, conjugate, variable, calibrationPadding } = flags;
  const { radar, calibration } = await configFrom(terminal, flags);
  const reading = { cfg, board, lanes, iqOrder, reordered, axes, conjugate, variable };
  const options = { ...reading, channelCalibration: calibration, cascadeCalibration, calibrationPadding };
  const recording = openRecording(path, radar, { ...options, onWarning: (line) => warn(terminal, [line]) });
  warn(terminal, recording.warnings);
  const config = await configFrom(terminal, flags, recording.settings);
  // Two calibrations never mix.
  const kept = (isCorrecting(calibration) && recording.settings.calibration) || config.calibration;
  // TI's leaves the stages nothing to correct, but they must know that one was given.
  const used = cascadeCalibration
    ? { gainDb: new Array<number>(channelCount(recording.radar)).fill(0) }
    : kept;
  return { recording, config: { ...config, calibration: withChoice(used, calibration) }, options };
}
