// mmWave Studio's `.mmwave.json`.
import { measureJson, parseJson } from '../../../text/json.js';
import { show } from '../../../text/phrases.js';
import { numberIn } from '../../../config/tidy.js';
import { bitsOf, BPM, type ChipSettings, DDMA, refuse, SUBFRAMES } from './chip.js';

/** CP_ADC, ADC_CP and CP_ADC_CQ. */
const MIXED_FORMATS = [0x06, 0x09, 0x36];
/** Keys, values and lists: several times those of four chips with all their chirps. */
const MAX_ENTRIES = 2 ** 19;

/** A place in the document, which knows its path for messages. */
class Place {
  constructor(
    readonly value: unknown,
    private readonly path: string,
  ) {}

  at(key: string): Place {
    const entries = typeof this.value === 'object' && this.value ? Object.entries(this.value) : [];
    const found = entries.find(([name]) => name.toLowerCase() === key.toLowerCase());
    return new Place(found?.[1] ?? undefined, this.path ? `${this.path}.${key}` : key);
  }

  list(): Place[] {
    const values: unknown[] = Array.isArray(this.value) ? this.value : [];
    return values.map((value, at) => new Place(value, `${this.path}[${at}]`));
  }

  /** Masks are strings in hexadecimal. */
  number(key: string, fallback?: number): number {
    const { value, path } = this.at(key);
    if (value === undefined) return fallback ?? refuse(`${path} is missing`);
    const number =
      typeof value !== 'string' ? value : /^\s*0x/i.test(value) ? Number(value) : numberIn(value);
    return Number.isFinite(number) ? (number as number) : refuse(`${path} is ${show(value)}: give a number`);
  }
}

/** One entry for each chip, the master first. */
export function parseStudioJson(text: string): ChipSettings[] {
  let entries = 0;
  measureJson(text, ({ values, parts }) => (entries += values + parts));
  if (entries > MAX_ENTRIES)
    refuse(`it has more than the limit of ${MAX_ENTRIES} keys and values: is it the right file?`);
  const devices = new Place(parseJson(text), '').at('mmWaveDevices').list();
  if (devices.length === 0) refuse("it has no mmWaveDevices: is it mmWave Studio's .mmwave.json file?");
  return devices
    .toSorted((a, b) => a.number('mmWaveDeviceId', 0) - b.number('mmWaveDeviceId', 0))
    .map(chipOf);
}

function frameOf(rf: Place): ChipSettings['frame'] {
  const [plain, advanced, kind] = [
    rf.at('rlFrameCfg_t'),
    rf.at('rlAdvFrameCfg_t'),
    rf.at('waveformType').value,
  ];
  if (!(typeof kind === 'string' ? /advanced/i.test(kind) : !plain.value && advanced.value)) {
    return {
      firstChirp: plain.number('chirpStartIdx'),
      lastChirp: plain.number('chirpEndIdx'),
      loops: plain.number('numLoops'),
      periodMs: plain.number('framePeriodicity_msec'),
    };
  }
  // One subframe of one burst is a plain frame by another name.
  const sequence = advanced.at('frameSeq');
  const only = sequence.at('subFrameCfg').list().at(0)?.at('rlSubFrameCfg_t') ?? refuse(SUBFRAMES);
  const counts = [
    sequence.number('numOfSubFrames', 0),
    only.number('numOfBurst', 1),
    only.number('numOfBurstLoops', 1),
  ];
  if (counts.some((count) => count !== 1) || sequence.number('forceProfile', 0)) refuse(SUBFRAMES);
  const firstChirp = only.number('chirpStartIdx');
  return {
    firstChirp,
    lastChirp: firstChirp + only.number('numOfChirps') - 1,
    loops: only.number('numLoops'),
    periodMs: only.number('subFramePeriodicity_msec'),
  };
}

function chipOf(device: Place): ChipSettings {
  const [rf, capture] = [device.at('rfConfig'), device.at('rawDataCaptureConfig')];
  const listed = (list: string, key: string): Place[] =>
    rf
      .at(list)
      .list()
      .map((entry) => entry.at(key));
  const [frame, format] = [frameOf(rf), rf.at('rlAdcOutCfg_t').at('fmt')];
  // The top two bits are a channel number.
  if (MIXED_FORMATS.includes(capture.at('rlDevDataPathCfg_t').number('transferFmtPkt0', 1) & 0x3f))
    refuse('its stream holds chirp parameters among the samples: capture with packet 0 set to ADC_ONLY');
  if (listed('rlBpmChirps', 'rlBpmChirpCfg_t').some((chirp) => chirp.number('constBpmVal', 0))) refuse(BPM);
  const chirps = listed('rlChirps', 'rlChirpCfg_t').map((chirp) => ({
    first: chirp.number('chirpStartIdx'),
    last: chirp.number('chirpEndIdx'),
    profile: chirp.number('profileId', 0),
    offsets: ['startFreqVar_MHz', 'freqSlopeVar_KHz_usec', 'idleTimeVar_usec', 'adcStartTimeVar_usec'].map(
      (key) => chirp.number(key, 0),
    ),
    txMask: chirp.number('txEnable'),
  }));
  const isShifted = rf.at('rlRfPhaseShiftCfgs').list().length > 0;
  if (isShifted && chirps.some(({ txMask }) => bitsOf(txMask).length > 1)) refuse(DDMA);
  const data = capture.at('rlDevDataFmtCfg_t');
  return {
    rxMask: rf.at('rlChanCfg_t').number('rxChannelEn'),
    bitCode: format.number('b2AdcBits', 2),
    formatCode: format.number('b2AdcOutFmt', 1),
    isQFirst: data.number('iqSwapSel', 0) === 1,
    lanes: bitsOf(capture.at('rlDevLaneEnable_t').number('laneEn', 0)).length || undefined,
    profiles: listed('rlProfiles', 'rlProfileCfg_t').map((profile) => ({
      id: profile.number('profileId', 0),
      startGhz: profile.number('startFreqConst_GHz'),
      idleUs: profile.number('idleTimeConst_usec'),
      adcStartUs: profile.number('adcStartTimeConst_usec'),
      rampUs: profile.number('rampEndTime_usec'),
      slopeMhzPerUs: profile.number('freqSlopeConst_MHz_usec'),
      samples: profile.number('numAdcSamples'),
      rateKsps: profile.number('digOutSampleRate'),
    })),
    chirps,
    frame,
  };
}
