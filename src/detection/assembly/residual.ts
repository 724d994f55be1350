// The detector's own copy of the cells that it works on. Each target is cancelled from it once found.
import { laneOfChannel, receivers, ROW_BYTES, transmitters } from '../../array/assembly/antennas';
import { complex, energy, imaginaryPart, phasor, realPart, scaled } from '../../numerics/assembly/complex';
import {
  claimLanes,
  energyOf,
  GROUP_BYTES,
  groupsOf,
  imOf,
  Lanes,
  putProduct,
  reOf,
  setValue,
  splat,
  valueAt,
} from '../../numerics/assembly/lanes';
import { hasTone, MOST_TONE_SNAPSHOTS } from '../../numerics/assembly/tone';
import { isSending } from '../../waveforms/assembly/slow-time';
import { modulo, rangeBins } from '../../waveforms/assembly/waveform';
import { dopplerBins, snapshots } from './shape';

/** Writes a cell of the window to `inbox`: for each snapshot, all channels in groups of four. */
declare function fetchCell(cell: i32, inbox: usize): void;

const CELL_BYTES: usize = <usize>snapshots * ROW_BYTES;
const INBOX_ROW_BYTES: usize = <usize>groupsOf(transmitters * receivers) * GROUP_BYTES;

export class Cell {
  /** A row for each snapshot, whitened, with phases taken at the middle of the snapshot. */
  readonly values: Lanes = claimLanes(CELL_BYTES);
  index: i32 = 0;
  /** Its range bin, and its Doppler in turns a snapshot, which falls as the Doppler bin rises. */
  row: i32 = 0;
  bin: i32 = 0;
  /** How many cells were loaded before it. */
  order: i32 = 0;
  /** 0 unless it passed the gate. */
  noisePower: f64 = 0;
  /** The energy cancelled from it, and how much of that the model may have missed on a perfect array. */
  explained: f64 = 0;
  interference: f64 = 0;
  /** The share of `explained` that no target accounted for in a cell nearby. */
  errorShare: f64 = 0;
  /** How often it was searched, and how many nodes that took. */
  searches: i32 = 0;
  nodes: i32 = 0;
  isDone: bool = false;
  isQueued: bool = false;
  priority: f64 = 0;
  /** −1 when the values have changed. */
  knownEnergy: f64 = -1;

  get energy(): f64 {
    if (this.knownEnergy < 0) this.knownEnergy = energyOf(this.values, CELL_BYTES);
    return this.knownEnergy;
  }
}

export function cellIndexOf(rangeBin: i32, bin: i32): i32 {
  return rangeBin * dopplerBins + modulo((dopplerBins >> 1) - bin, dopplerBins);
}

class Residual {
  /** Real parts: what each channel is multiplied by to make its noise like the others'. A dead one has 0. */
  readonly weights: Lanes = claimLanes(ROW_BYTES);
  /** Each pair's response to a unit echo from straight ahead, so weighed, and the energy of them all. */
  readonly gains: Lanes = claimLanes(ROW_BYTES);
  gainEnergy: f64 = 0;
  largestGainPower: f64 = 0;
  liveChannels: i32 = 0;
  steadyRatio: f64 = Infinity;
  /** Of the gated cells. A target's sidelobes reach cells that are quieter than its own. */
  leastNoisePower: f64 = Infinity;
  readonly cells: Array<Cell> = new Array<Cell>();
  loaded: i32 = 0;
  private readonly byIndex: StaticArray<Cell | null> = new StaticArray<Cell | null>(rangeBins * dopplerBins);
  private readonly toMiddle: StaticArray<v128> = new StaticArray<v128>(dopplerBins);
  private readonly inbox: Lanes = claimLanes(snapshots * INBOX_ROW_BYTES);
  private scale: f64 = 1;

  constructor() {
    for (let at = 0; at < dopplerBins; at++)
      this.toMiddle[at] = phasor((<f64>((dopplerBins >> 1) - at) * (dopplerBins - 1)) / (2 * dopplerBins));
  }

  /** Starts on a window whose values, times `scale`, are near 1. Every channel must then be weighed. */
  clear(scale: f64): void {
    for (let at = 0; at < this.loaded; at++) this.byIndex[this.cells[at].index] = null;
    this.loaded = this.liveChannels = 0;
    this.gainEnergy = this.largestGainPower = 0;
    this.leastNoisePower = Infinity;
    this.scale = scale;
  }

  weigh(channel: i32, weight: f64, gain: v128): void {
    const lane = laneOfChannel(channel / receivers, channel % receivers);
    setValue(this.weights, lane, complex(weight, 0));
    if (!isSending[channel / receivers]) gain = complex(0, 0);
    setValue(this.gains, lane, scaled(gain, weight));
    if (weight > 0) this.liveChannels++;
    this.gainEnergy += weight * weight * energy(gain);
    this.largestGainPower = max(this.largestGainPower, energy(gain));
  }

  /** Whether a cell's values pass the gate for steady echoes, with `besides` to spare. */
  isSteady(values: Lanes, noisePower: f64, besides: f64): bool {
    if (this.steadyRatio === Infinity || snapshots > MOST_TONE_SNAPSHOTS) return false;
    return hasTone(values, snapshots, ROW_BYTES, this.steadyRatio * noisePower * this.liveChannels + besides);
  }

  find(index: i32): Cell | null {
    return this.byIndex[index];
  }

  /** The cell this many bins away, if it is loaded. */
  beside(cell: Cell, rows: i32, bins: i32): Cell | null {
    return this.byIndex[cellIndexOf(modulo(cell.row + rows, rangeBins), cell.bin + bins)];
  }

  load(index: i32): Cell {
    const known = this.byIndex[index];
    if (known) return known;
    if (this.loaded === this.cells.length) this.cells.push(new Cell());
    const cell = this.cells[this.loaded];
    this.byIndex[index] = cell;
    cell.index = index;
    cell.row = index / dopplerBins;
    cell.bin = (dopplerBins >> 1) - (index - cell.row * dopplerBins);
    cell.order = this.loaded++;
    cell.noisePower = cell.explained = cell.interference = cell.errorShare = 0;
    cell.searches = cell.nodes = 0;
    cell.isDone = cell.isQueued = false;
    cell.knownEnergy = -1;
    fetchCell(index, this.inbox);
    this.arrange(cell.values, scaled(this.toMiddle[(dopplerBins >> 1) - cell.bin], this.scale));
    return cell;
  }

  private arrange(into: Lanes, factor: v128): void {
    const re = splat(realPart(factor));
    const im = splat(imaginaryPart(factor));
    for (let snapshot = 0; snapshot < snapshots; snapshot++, into += ROW_BYTES) {
      let from = this.inbox + snapshot * INBOX_ROW_BYTES;
      if (receivers & 3) from = padReceivers(into, from);
      for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
        const weight = reOf(this.weights + at);
        putProduct(into + at, reOf(from + at), imOf(from + at), f32x4.mul(re, weight), f32x4.mul(im, weight));
      }
    }
  }
}

function padReceivers(into: Lanes, from: Lanes): Lanes {
  for (let transmitter = 0, channel = 0; transmitter < transmitters; transmitter++) {
    for (let receiver = 0; receiver < receivers; receiver++)
      setValue(into, laneOfChannel(transmitter, receiver), valueAt(from, channel++));
  }
  return into;
}

export const residual: Residual = new Residual();
