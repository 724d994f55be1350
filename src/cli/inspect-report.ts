import { existsSync, statSync } from 'node:fs';
import { resolveRadar } from '../../simulator/simulator.js';
import { loadSettings } from '../config/load.js';
import { counted, oneOf } from '../text/phrases.js';
import type { Config } from '../config/schema.js';
import { inFile } from '../text/files.js';
import { InputError } from '../input-error.js';
import { pulseTimeSeconds, type Radar } from '../waveforms/radar.js';
import type { ImportOptions } from '../formats/layout.js';
import { NPY_HEADER_BYTES, parseNpyHeader } from '../formats/npy.js';
import { readExtent, sizeOf } from '../formats/pulse-file.js';
import { isCascade } from '../formats/ti/cascade.js';
import { readCascadeRadar } from '../formats/ti/cascade/radar.js';
import { readTiConfig } from '../formats/ti/dca1000.js';
import { isSettingsName } from '../formats/ti/find-settings.js';
import type { Recording } from '../sources/recording.js';
import { describe, readVariables } from '../formats/variables.js';
import { examineRecording, type RadarLimits, radarLimits } from '../runtime/commands/inspect.js';
import { warn } from './log.js';
import { openWithFlags } from './recording-flags.js';
import { configFrom, type SharedFlags } from './options.js';
import { figure, table, type Terminal } from './terminal.js';

export interface InspectFlags extends SharedFlags, ImportOptions {
  json?: boolean;
}

const RADAR_KEYS = ['carrierHz', 'pulseRateHz', 'txPositions', 'rxPositions', 'waveform'] as const;
/** An array without sidelobes is given -90 dB. */
const NO_SIDELOBE_DB = -89;

/** A key and value for programs, and a label and text for people. */
type Fact = [key: string, value: unknown, label: string, text: string];

const measure = (key: string, value: number, label: string, unit: string, sign = ''): Fact => [
  key,
  value,
  label,
  // What should be 0 may come with a rounding error.
  `${sign}${figure(+value.toFixed(9))}${unit}`,
];

const listed = (key: string, lines: string[]): Fact[] => lines.map((line) => [key, lines, key, line]);

function sidelobeText(levelDb: number): string {
  if (levelDb <= NO_SIDELOBE_DB) return 'none';
  const text = `${figure(+levelDb.toFixed(1))} dB`;
  return text === '0 dB' ? `${text}: a grating lobe` : text;
}

function radarFacts(radar: Radar, config: Config): Fact[] {
  const limits = radarLimits(radar, config);
  const { snapshots, dopplerBins } = limits.window;
  const limit = (
    key: Exclude<keyof RadarLimits, 'window'>,
    label: string,
    unit: string,
    sign = '',
  ): Fact[] => (limits[key] === undefined ? [] : [measure(key, limits[key], label, unit, sign)]);
  const { txPositions, rxPositions, waveform, carrierHz, pulseRateHz } = radar;
  return [
    [
      'radar',
      radar,
      'radar',
      `${txPositions.length} TX × ${rxPositions.length} RX, ${waveform.kind}, ${figure(carrierHz / 1e9)} GHz, ${figure(pulseRateHz)} pulses/s`,
    ],
    [
      'window',
      { snapshots, dopplerBins },
      'window',
      `${counted(snapshots, 'snapshot')} × ${counted(dopplerBins, 'Doppler bin')}`,
    ],
    ...limit('rangeResolutionM', 'range resolution', ' m'),
    ...limit('unambiguousRangeM', 'unambiguous range', ' m'),
    ...limit('speedResolutionMps', 'speed resolution', ' m/s'),
    ...limit('unambiguousSpeedMps', 'unambiguous speed', ' m/s', '±'),
    ...limit('widthWavelengths', 'virtual width', ' wavelengths'),
    ...limit('heightWavelengths', 'virtual height', ' wavelengths'),
    ...limit('beamwidthDeg', 'beamwidth, at 3 dB', '°'),
    ...limit('elevationBeamwidthDeg', 'elevation beamwidth', '°'),
    ...limit('unambiguousAzimuthDeg', 'unambiguous azimuth', '°', '±'),
    ...limit('unambiguousElevationDeg', 'unambiguous elevation', '°', '±'),
    ['peakSidelobeDb', limits.peakSidelobeDb, 'peak sidelobe', sidelobeText(limits.peakSidelobeDb)],
    ...limit('nearFieldM', 'near field, within', ' m'),
  ];
}

async function healthFacts(terminal: Terminal, recording: Recording, config: Config): Promise<Fact[]> {
  const { examined, notFinite, dead, levels, warnings, ...health } = await examineRecording(
    recording,
    config,
  );
  const { manifoldErrorDb, clippedShare, interferedShare } = health;
  warn(terminal, warnings);
  return [
    ['examinedPulses', examined, 'pulses examined', `${examined}`],
    ['notFiniteValues', notFinite, 'values not finite', `${notFinite}`],
    ['deadChannels', dead, 'dead virtual channels', dead.join(', ') || 'none'],
    ['clippedShare', clippedShare, 'samples clipped', `${figure(100 * clippedShare)}%`],
    ['interferedShare', interferedShare, 'samples interfered with', `${figure(100 * interferedShare)}%`],
    [
      'manifoldErrorDb',
      manifoldErrorDb,
      "array's error",
      manifoldErrorDb === undefined ? 'not measured: too few strong echoes' : `${manifoldErrorDb} dB`,
    ],
    ...levels.map(({ rms, peak, clippedShare, isDead }, at): Fact => {
      const state = isDead
        ? 'dead'
        : clippedShare > 0
          ? `clipped in ${figure(100 * clippedShare)}% of its values`
          : 'healthy';
      return ['receivers', levels, `receiver ${at}`, `${state}: rms ${figure(rms)}, peak ${figure(peak)}`];
    }),
  ];
}

function calibrationFacts({ gainDb = [], phaseDeg = [], deadChannels = [] }: Config['calibration']): Fact[] {
  const channels = Math.max(gainDb.length, phaseDeg.length);
  const rms = (values: number[]): number => Math.hypot(...values) / Math.sqrt(values.length || 1);
  return [
    ...(channels > 0 ? [measure('calibratedChannels', channels, 'calibrated channels', '')] : []),
    measure('gainErrorDb', rms(gainDb), 'gain error, rms', ' dB'),
    measure('phaseErrorDeg', rms(phaseDeg), 'phase error, rms', '°'),
    ['deadChannels', deadChannels, 'dead virtual channels', deadChannels.join(', ') || 'none'],
  ];
}

/** What the file does not say of its radar comes from the default scenario, and is named as assumed. */
async function settingsFacts(terminal: Terminal, path: string): Promise<Fact[]> {
  const sections = Object.entries(loadSettings(path))
    .filter(([, section]) => Object.keys(section).length > 0)
    .map(([name]) => name);
  const config = await configFrom(terminal, { config: path });
  if (sections.length === 0) throw new InputError(`${path} holds no settings`);
  const calibration = sections.includes('calibration') ? calibrationFacts(config.calibration) : [];
  if (sections.join() === 'calibration')
    return [['format', 'calibration', 'format', 'calibration'], ...calibration];
  const absent = RADAR_KEYS.filter((key) => config.radar[key] === undefined);
  const assumed = absent.length > 0 ? [`the simulator's ${oneOf(absent, 'and')}, since radar has none`] : [];
  return [
    ['format', 'configuration', 'format', 'configuration'],
    ...listed('assumed', assumed),
    ...radarFacts(resolveRadar(config), config),
    ...calibration,
  ];
}

/** A TI radar's settings, before there is a capture. */
async function tiFacts(terminal: Terminal, path: string, flags: InspectFlags): Promise<Fact[]> {
  const { radar: overrides, calibration: channelCalibration } = await configFrom(terminal, flags);
  const ti = isCascade(path, flags)
    ? { ...readCascadeRadar(path, overrides), settings: {}, assumed: [] }
    : readTiConfig(path, { board: flags.board, channelCalibration }, overrides);
  warn(terminal, ti.warnings);
  return [
    ['format', 'TI settings', 'format', 'TI settings'],
    ...listed('assumed', ti.assumed),
    ...radarFacts(ti.radar, await configFrom(terminal, flags, ti.settings)),
  ];
}

const isEmptyFile = (path: string): boolean =>
  existsSync(path) && statSync(path).isFile() && sizeOf(path) === 0;

async function factsOf(terminal: Terminal, path: string, flags: InspectFlags): Promise<Fact[]> {
  if (isSettingsName(path)) return tiFacts(terminal, path, flags);
  if (/\.(ya?ml|json)$/i.test(path)) return settingsFacts(terminal, path);
  if (isEmptyFile(path)) throw new InputError(`${path} is empty`);
  if (/\.npy$/i.test(path) && flags.axes === undefined) {
    const { shape, isComplex } = inFile(path, () =>
      parseNpyHeader(readExtent(path, { offset: 0, length: NPY_HEADER_BYTES }), sizeOf(path)),
    );
    const advice = shape.length > 2 ? '; add --axes and --config to read it as a recording' : '';
    return [
      [
        'variables',
        [{ name: 'array', shape, isComplex }],
        'holds',
        `${shape.join(' × ')}, ${isComplex ? 'complex' : 'real'}${advice}`,
      ],
    ];
  }
  if (/\.(mat|csv|tsv|txt)$/i.test(path) && flags.axes === undefined) {
    const variables = readVariables(path);
    const shapes = variables.map(({ name, shape, im }) => ({ name, shape, isComplex: !!im }));
    return [
      [
        'variables',
        shapes,
        'holds',
        variables
          .map(describe)
          .join(', ')
          .replace(/\p{Cc}/gu, ' ') || 'no numbers',
      ],
    ];
  }
  const { recording, config } = await openWithFlags(path, flags, terminal);
  const { format, radar, pulseCount, lostPulses, found = [], assumed = [] } = recording;
  return [
    ['format', format, 'format', format],
    ...listed('found', found),
    ...listed('assumed', assumed),
    ['pulses', pulseCount, 'pulses', `${pulseCount}`],
    ['lostPulses', lostPulses, 'lost in gaps', `${lostPulses}`],
    measure('durationSeconds', pulseTimeSeconds(radar, pulseCount + lostPulses), 'duration', ' s'),
    ...radarFacts(radar, config),
    ...(await healthFacts(terminal, recording, config)),
  ];
}

export async function inspect(terminal: Terminal, path: string, flags: InspectFlags): Promise<void> {
  const facts = await factsOf(terminal, path, flags);
  const json = JSON.stringify(Object.fromEntries(facts.map(([key, value]) => [key, value])));
  terminal.stdout.write(flags.json ? `${json}\n` : table(facts.map(([, , label, text]) => [label, text])));
}
