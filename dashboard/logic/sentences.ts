// What the page says of a cell and of an array.
import type { HelloMessage, SearchMessage } from 'mbmp-radar/client';
import { counted, digitsFor, fixed, methodName } from '../format.js';
import { channelsOf, isPlanar, spanOf } from './geometry.js';

/** Searches come a few times a second, and less often where they are costly. */
const FRESH_SECONDS = 3;

const NOT_SEARCHED = {
  'below-gate': 'This cell does not rise above the noise, so it was not searched.',
  leakage:
    'This cell was not searched: what it holds was put down to echoes that were found from other cells.',
  cut: 'This cell was not searched: the frame had too many, or too little time.',
};

export function describeFocus(hello: HelloMessage, { focus, rangeBin, dopplerBin }: SearchMessage): string {
  const { rangeBinM, unambiguousSpeedMps, window } = hello;
  const binMps = (2 * unambiguousSpeedMps) / window.dopplerBins;
  const range = `${fixed(rangeBin * rangeBinM, digitsFor(rangeBinM))} m`;
  const rate = `${fixed((dopplerBin - (window.dopplerBins >> 1)) * binMps, digitsFor(binMps / 5))} m/s`;
  const cell = `cell at ${range}${window.dopplerBins > 1 ? `, ${rate}` : ''}`;
  return 'trackId' in focus ? `Track ${focus.trackId}, ${cell}` : `The ${cell}`;
}

export function verdictOn({ outcome, answers, peaks, method }: SearchMessage): string {
  if (outcome !== 'searched') return NOT_SEARCHED[outcome];
  const found = `${methodName(method)} finds ${answers.length > 0 ? counted(answers.length, 'target') : 'no target'} in this cell.`;
  if (!peaks) return found;
  const { levelDb, onAnswers, onNeighbours, sidelobes, unexplained } = peaks;
  const targets = answers.length === 1 ? 'that target' : 'those targets';
  const parts = (
    [
      [onAnswers, `${fixed(onAnswers)} on ${targets}`],
      [
        onNeighbours.length,
        `${fixed(onNeighbours.length)} toward ${onNeighbours.length === 1 ? 'a detection' : 'detections'} nearby`,
      ],
      [sidelobes, counted(sidelobes, 'sidelobe')],
      [unexplained, `${fixed(unexplained)} unexplained`],
    ] as const
  ).filter(([count]) => count > 0);
  const total = parts.reduce((sum, [count]) => sum + count, 0);
  const shown = `${found} From ${fixed(levelDb)} dB up, the beamformer shows`;
  if (total === 0) return `${shown} no peak.`;
  if (total === onAnswers) return `${shown} ${counted(total, 'peak')}, on ${targets}.`;
  const list = new Intl.ListFormat('en-GB').format(parts.map(([, text]) => text));
  return `${shown} ${counted(total, 'peak')}: ${list}.`;
}

/** What the rest of the page shows. */
export interface Present {
  frameRateHz: number;
  sequence?: number;
  focus?: SearchMessage['focus'];
  method?: string;
  paused: boolean;
}

/** Why a search no longer belongs with the rest of the page, if it does not. */
export function stalenessOf(search: SearchMessage, present: Present): string | undefined {
  const { frameRateHz, sequence = search.sequence, method = search.method, paused } = present;
  const frames = Math.abs(sequence - search.sequence);
  if (frames > (paused ? 0 : Math.max(2, FRESH_SECONDS * frameRateHz)))
    return `Stale: ${counted(frames, 'frame')} ${sequence > search.sequence ? 'old' : 'ahead'}`;
  // While frames come, a search for the new choice is on its way.
  if (!paused) return undefined;
  if (JSON.stringify(search.focus) !== JSON.stringify(present.focus)) return 'Stale: not what is selected';
  return method === search.method ? undefined : `Stale: from before the change to ${methodName(method)}`;
}

export function describeArray({ radar }: HelloMessage): string {
  const channels = channelsOf(radar).virtual;
  const filled = [0, 1].map((axis) => Math.round(2 * spanOf(channels.map((at) => at[axis]))) + 1);
  const size = isPlanar(radar)
    ? `large as a filled array of ${filled.join(' × ')}`
    : `wide as a filled array of ${filled[0]}`;
  const sharpness = filled[0] * filled[1] > 1.5 * channels.length ? `, as ${size} elements` : '';
  const antennas = `${radar.txPositions.length} TX × ${radar.rxPositions.length} RX at ${+(radar.carrierHz / 1e9).toFixed(2)} GHz`;
  return `${antennas}: ${counted(channels.length, 'virtual channel')}${sharpness}.`;
}
