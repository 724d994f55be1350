// The four-chip cascade (MMWCAS-RF): its antennas, and the radar that its chips' settings make.
import { inFile, readTextFile } from '../../../text/files.js';
import type { Radar } from '../../../waveforms/radar.js';
import type { Overrides } from '../../layout.js';
import type { Board } from '../settings/boards.js';
import { type ChipSettings, loopOf, refuse, timingOf } from '../settings/chip.js';
import { placedRadar } from '../settings/placement.js';
import { parseStudioJson } from '../settings/studio-json.js';

export const CASCADE_BOARD = 'mmwcas';
export const CHIPS = ['master', 'slave1', 'slave2', 'slave3'];
export const [TX_PER_CHIP, RX_PER_CHIP] = [3, 4];

/** In pitches, by the antennas' numbers. */
const TX_X = [11, 10, 9, 32, 28, 24, 20, 16, 12, 8, 4, 0];
const TX_Z = [6, 4, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0];
const RX_X = [11, 12, 13, 14, 50, 51, 52, 53, 46, 47, 48, 49, 0, 1, 2, 3];
const BOARD: Board = {
  lanes: 4,
  // Half a wavelength at 76.8 GHz.
  pitchMm: 1.952,
  tx: TX_X.map((x, at) => [x, TX_Z[at]]),
  rx: RX_X.map((x) => [x, 0]),
};

export interface CascadeRadar {
  radar: Radar;
  /** Stored for each loop, and those of them that make the pulse. */
  storedChirps: number;
  chirps: number[];
  /** The transmitter of each of those, counted from 0. */
  senders: number[];
  loops: number;
  bits: number;
  isQFirst: boolean;
  warnings: string[];
}

export const readCascadeRadar = (path: string, overrides: Overrides): CascadeRadar =>
  inFile(path, () => {
    if (!/\.json$/i.test(path)) refuse("the cascade's settings must be mmWave Studio's .mmwave.json file");
    return cascadeRadarOf(parseStudioJson(readTextFile(path, 4)), overrides);
  });

function cascadeRadarOf(chips: ChipSettings[], overrides: Overrides): CascadeRadar {
  if (chips.length !== CHIPS.length) refuse(`the cascade has four chips, but it describes ${chips.length}`);
  const loops = chips.map(loopOf);
  const [{ frame, bitCode, formatCode, isQFirst }, { profile }] = [chips[0], loops[0]];
  const chirpTimingOf = (chip: number): string =>
    JSON.stringify([loops[chip].profile, loops[chip].senders.length, chips[chip].frame.loops]);
  chips.forEach(({ rxMask }, chip) => {
    if (rxMask !== 0xf) refuse(`${CHIPS[chip]} has receivers off: the cascade is read only with all 16 on`);
    if (chirpTimingOf(chip) !== chirpTimingOf(0))
      refuse(`${CHIPS[chip]} has another profile or frame than the master`);
  });
  if (formatCode !== 1 && formatCode !== 2) refuse("the cascade's samples must be complex");
  if (![0, 1, 2].includes(bitCode)) refuse(`b2AdcBits is ${bitCode}: give 0, 1 or 2`);

  const slots = loops[0].senders.map((_, slot) => {
    const on = loops.flatMap(({ senders }, chip) =>
      senders[slot].map((bit) =>
        bit < TX_PER_CHIP ? TX_PER_CHIP * chip + bit : refuse(`${CHIPS[chip]} has no fourth transmitter`),
      ),
    );
    if (on.length > 1)
      refuse(`chirp ${slot} has ${on.length} transmitters on, as in beamforming: only TDM can be read`);
    return on;
  });
  const chirps = [...slots.keys()].filter((slot) => slots[slot].length > 0);
  if (chirps.length === 0) refuse('no chirp has a transmitter on');
  const senders = slots.flat();
  const timing = timingOf({ frame, formatCode }, profile, chirps, slots.length);
  const radar = placedRadar(timing, BOARD, { tx: senders, rx: [...RX_X.keys()] }, overrides);
  const [storedChirps, bits] = [slots.length, 12 + 2 * bitCode];
  return { radar, storedChirps, chirps, senders, loops: frame.loops, bits, isQFirst, warnings: [] };
}
