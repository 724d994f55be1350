// A TI radar's settings, in any of their four forms, as a radar, a capture's layout and the stages' settings.
import { isPlanar } from '../../../array/geometry.js';
import type { Calibration } from '../../../config/calibration.js';
import type { Settings } from '../../../config/schema.js';
import type { Radar } from '../../../waveforms/radar.js';
import type { Overrides } from '../../layout.js';
import type { CaptureLayout } from '../capture-layout.js';
import { bitsOf, type ChipSettings, loopOf, refuse, timingOf } from './chip.js';
import { checkBoardName, chooseBoard, placedRadar, slotsFor } from './placement.js';
import { calibrationIn } from './sdk-antennas.js';
import { Commands, parseSdkChip, type StreamSettings } from './sdk-commands.js';
import { stagesIn, unusedWarnings } from './sdk-stages.js';
import { parseStudioLog, parseStudioLua } from './studio-calls.js';
import { parseStudioJson } from './studio-json.js';

/** With its lanes settled, it is a capture's layout. */
export interface TiRadar extends Omit<CaptureLayout, 'lanes'>, StreamSettings {
  radar: Radar;
  /** The stages' settings that the file asks for. The user's go over them. */
  settings: Settings;
  isInterleaved?: boolean;
  lanes?: 2 | 4;
  warnings: string[];
  assumed: string[];
}

/** Studio's files are told by what they hold, whatever they are called. */
function parseStudio(text: string, board?: string): ChipSettings | undefined {
  if (/^\s*\{/.test(text) || /"mmWaveDevices"\s*:/.test(text)) {
    const chips = parseStudioJson(text);
    return chips.length === 1
      ? chips[0]
      : refuse(`it describes ${chips.length} chips: for the cascade, add --board mmwcas`);
  }
  if (/^[ \t]*(channel|profile|chirp|frame)Cfg[ \t]+\d/im.test(text)) return undefined;
  if (/\bar1\.\w+[ \t]*\(/i.test(text) && !/API:\w+Config,/i.test(text)) return parseStudioLua(text, board);
  return /API:/i.test(text) ? parseStudioLog(text, board) : undefined;
}

/**
 * Without a board, the overrides give the positions: of one transmitter for each chirp of the loop.
 * `calibration` is the user's, whose size says which transmitters it is for. `chipName` is from another file.
 */
export function parseTiConfig(
  text: string,
  givenBoard: string | undefined,
  overrides: Overrides,
  calibration?: Calibration,
  chipName?: string,
): TiRadar {
  if (text.trim() === '') refuse('it is empty');
  const boardName = givenBoard && checkBoardName(givenBoard);
  const studio = parseStudio(text, boardName);
  const commands = new Commands(studio ? '' : text);
  const chip: ChipSettings & StreamSettings = studio ?? parseSdkChip(commands);
  chip.name ??= chipName;
  const { bitCode, formatCode, frame, isQFirst, isInterleaved, chirpThreshold, hasHeaders, isStreamOff } =
    chip;
  if (![0, 1, 2].includes(bitCode)) refuse(`the ADC's bits have the code ${bitCode}: give 0, 1 or 2`);
  const { profile, senders: together } = loopOf(chip);
  const senders = together.map((on, slot) =>
    on.length === 1
      ? on[0]
      : refuse(
          `chirp ${frame.firstChirp + slot} has ${on.length} transmitters on${on.length > 1 ? ', as in BPM or DDMA' : ''}: only one at a time can be read`,
        ),
  );
  const receivers = bitsOf(chip.rxMask);
  if (receivers.length === 0) refuse('it turns no receiver on');

  const activeMs = (frame.loops * senders.length * (profile.idleUs + profile.rampUs)) / 1e3;
  const isRetimed = overrides.pulseRateHz ?? overrides.pulsesPerBurst ?? overrides.burstRateHz;
  if (!isRetimed && activeMs > frame.periodMs * (1 + 1e-6))
    refuse(
      `its ${frame.loops} loops take ${+activeMs.toPrecision(6)} ms, which is longer than its frame period of ${frame.periodMs} ms`,
    );

  const warnings: string[] = [];
  if (chip.isTestSourceOn)
    warnings.push(
      "the script turns the chip's test source on, so the samples hold made-up targets and no echoes",
    );
  const hasPositions = overrides.txPositions && overrides.rxPositions;
  const board = chooseBoard(boardName, chip, commands, profile.startGhz, hasPositions ? [] : warnings);
  const chirps = slotsFor(senders, receivers.length, overrides.txPositions ? undefined : board, calibration);
  const isCut = chirps.length < senders.length;
  if (isCut)
    warnings.push(
      'the calibration is of the level transmitters alone, so the chirps of the others are left out: calibrate again for elevation',
    );
  const tx = chirps.map((slot) => senders[slot]);
  const signs = board?.rxSigns;
  const stored: Overrides = {
    ...timingOf(chip, profile, chirps, senders.length),
    ...(signs && { rxSigns: receivers.map((receiver) => signs[receiver]) }),
  };
  const radar = placedRadar(stored, board, { tx, rx: receivers }, overrides);
  if (radar.waveform.kind !== 'fmcw-tdm') refuse('radar.waveform.kind must be fmcw-tdm for a TI radar');

  const factors = calibrationIn(commands, radar.rxSigns, { tx, rx: receivers }, calibration, warnings);
  const settings = {
    ...stagesIn(commands, isPlanar(radar), warnings),
    ...(factors && { calibration: factors }),
  };
  const lanes = board?.lanes ?? (chip.lanes === 2 || chip.lanes === 4 ? chip.lanes : undefined);
  if (chip.lanes && lanes && chip.lanes !== lanes)
    warnings.push(
      `it turns ${chip.lanes} LVDS lanes on, but the board's captures have ${lanes}: set others with --lanes`,
    );
  if (formatCode === 3)
    warnings.push('its samples are pseudo-real, and are read as complex, which is not confirmed');
  return {
    radar,
    settings,
    receivers,
    samples: radar.waveform.samples,
    storedChirps: senders.length,
    chirps,
    loops: radar.pulsesPerBurst ?? frame.loops,
    bits: 12 + 2 * bitCode,
    isReal: formatCode === 0,
    isComplex2x: formatCode === 2,
    isQFirst,
    isInterleaved,
    chirpThreshold,
    hasHeaders,
    isStreamOff,
    lanes,
    warnings: [...warnings, ...unusedWarnings(commands)],
    assumed: board && !boardName && !hasPositions ? [`the board is an ${board.name}`] : [],
  };
}
