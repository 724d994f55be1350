// Newtonized pursuit over a window: search the strongest cell that is left, fit what it holds, cancel that, go on.
// ../kernels.ts gives what these kernels import, and documents their exports.
import { laneOfChannel, receivers, ROW_BYTES, spreadX, spreadZ } from '../../array/assembly/antennas';
import {
  complex,
  conjugate,
  energy,
  imaginaryPart,
  realPart,
  squared,
  times,
} from '../../numerics/assembly/complex';
import { valueAt } from '../../numerics/assembly/lanes';
import { Support } from '../../pursuit/assembly/support';
import { modulo, oversampling, rangeBins } from '../../waveforms/assembly/waveform';
import { admit, admitSpread, isFluctuating, leaveOutFluctuating, screen } from './admit';
import { likelierOf, unfold } from './aliases';
import { forgetTargets } from './cancel';
import { DOUBTFUL_NATS } from './doppler-prior';
import { fit } from './fit';
import { evidenceOf, mismatch, threshold } from './floor';
import { CellQueue } from './queue';
import { Cell, cellIndexOf, residual } from './residual';
import { atoms, CellSearch, problem } from './search';
import { dopplerBins, MOST_TOGETHER, PATCH_GAIN, snapshots } from './shape';
import { delayOf, Group, Parameter, Target, targets } from './target';

declare const maxNodes: i32;
declare const maxCells: i32;
/** Another method takes MBMP's place. It calls `seed` for each direction that it finds. */
declare const isSearchedOutside: bool;
declare function searchOutside(noisePower: f64, leastReduction: f64): void;
/** Whether the deadline leaves no time for this cell. They are asked about strongest first. */
declare function isLate(cell: i32): bool;
/** Hears of the first search of the observed cell, before it begins, and of each cell that was one too many. */
declare function onSearch(): void;
declare function onAnswer(atom: i32): void;
declare function onCut(cell: i32): void;
declare function onTarget(
  cell: i32,
  delayBins: f64,
  dopplerBins: f64,
  x: f64,
  z: f64,
  snr: f64,
  noisePower: f64,
  peakVariance: f64,
  dopplerVariance: f64,
  xVariance: f64,
  zVariance: f64,
): void;

/** A cell is searched again while that finds more, up to this many times. */
const MOST_SEARCHES = 8;
/** Nothing this far below the window's strongest cell is believed. */
const DYNAMIC_RANGE = 1e-8;

const queue = new CellQueue();
const group = new Group();
const rival = new Group();
const search = new CellSearch();
let gateRatio: f64 = 0;
let leastEnergy: f64 = 0;
/** The cell that is being searched. */
let current = changetype<Cell>(0);

export function begin(scale: f64, ratio: f64, steadyRatio: f64): void {
  residual.steadyRatio = steadyRatio;
  residual.clear(scale);
  forgetTargets();
  targets.count = search.nodes = 0;
  gateRatio = ratio;
  leastEnergy = 0;
}

export function weigh(channel: i32, weight: f64, gainRe: f64, gainIm: f64): void {
  residual.weigh(channel, weight, complex(gainRe, gainIm));
}

export function gate(index: i32, noisePower: f64, ridgePower: f64, interference: f64): void {
  const cell = residual.load(index);
  cell.interference = threshold * ridgePower + interference;
  cell.noisePower = noisePower;
  residual.leastNoisePower = min(residual.leastNoisePower, noisePower);
  leastEnergy = max(leastEnergy, DYNAMIC_RANGE * cell.energy);
  queue.push(cell, excessOf(cell));
}

export function detect(observedCell: i32): i32 {
  let searched = 0;
  mismatch.count = 0;
  while (true) {
    const cell = nextCell();
    if (!cell) break;
    if (cell.searches === 0) searched++;
    if ((cell.searches === 0 && searched > maxCells) || !targets.hasRoom || isLate(cell.index)) {
      cell.isDone = true;
      onCut(cell.index);
      continue;
    }
    problem.isObserved = cell.searches++ === 0 && cell.index === observedCell;
    const isRepeated = findTargets(cell) && !isSearchedOutside && cell.searches < MOST_SEARCHES;
    if (isRepeated && isWorthSearching(cell)) queue.push(cell, excessOf(cell));
    else finish(cell);
  }
  report();
  return search.nodes;
}

/** Searches a cell, and cancels the targets that pass. It gives whether there were any. */
function findTargets(cell: Cell): bool {
  searchCell(cell, false);
  if (group.size === 0) return false;
  fit.run(group);
  screen(group);
  if (group.size === 0) return false;
  if (isFluctuating(group.strongest)) {
    searchCell(cell, true);
    return admitSpread(group, cell.bin);
  }
  leaveOutFluctuating(group);
  unfold(group);
  if (isSearchedOutside) return admit(group);
  if (!search.hasRival) {
    if (group.size === 1 && search.dopplerMargin < DOUBTFUL_NATS) group.members[0].isAmbiguous = true;
    return admit(group);
  }
  sow(rival, search.rival);
  return admit(likelierOf(group, rival, search.rival.cost - search.answer.cost));
}

function searchCell(cell: Cell, isSpread: bool): void {
  current = cell;
  group.size = 0;
  search.focus(cell, isSpread);
  const isObserved = problem.isObserved;
  if (isObserved) onSearch();
  const interference = cell.interference + leastEnergy;
  if (isSearchedOutside) {
    problem.isObserved = false;
    return searchOutside(
      cell.noisePower,
      interference + (errorShareOf(cell) * cell.explained) / residual.liveChannels,
    );
  }
  const before = search.nodes;
  const knownFloor = cell.noisePower + interference / threshold;
  search.pursue(cell, errorShareOf(cell), knownFloor, maxNodes - cell.nodes);
  cell.nodes += search.nodes - before;
  sow(group, search.answer);
  for (let at = 0; isObserved && at < search.answer.size; at++) onAnswer(search.answer.atoms[at]);
}

function sow(into: Group, support: Support): void {
  into.size = 0;
  for (let at = 0; at < support.size; at++) {
    const direction = support.directions[at];
    into.add(targetAt(realPart(direction), imaginaryPart(direction), atoms.binsOf(support.dopplers[at])));
  }
}

export function seed(x: f64, z: f64): void {
  if (group.size < MOST_TOGETHER) group.add(targetAt(x, z, atoms.binsOf(0)));
}

function targetAt(x: f64, z: f64, doppler: f64): Target {
  const target = targets.create();
  target.reset(search.peak, doppler, x, z);
  target.cell = current.index;
  target.noisePower = current.noisePower;
  target.background = current.explained;
  target.interference = current.interference + leastEnergy;
  return target;
}

/** A part of the direction of an atom of the search that is observed. */
export function atomDirection(atom: i32, isZ: bool): f64 {
  return isZ ? imaginaryPart(atoms.directionOf(atom)) : realPart(atoms.directionOf(atom));
}

/** One entry of the snapshots in focus, without the array's gains and the likeliest Doppler's transmitter phases. */
export function searchedValue(snapshot: i32, channel: i32, isImaginary: bool): f64 {
  const lane = laneOfChannel(channel / receivers, channel % receivers);
  const factor = atoms.factorOf(lane);
  const value = times(valueAt(search.view + snapshot * ROW_BYTES, lane), conjugate(factor));
  return (isImaginary ? imaginaryPart(value) : realPart(value)) / sqrt(energy(factor) + 1e-30);
}

function noiseOf(cell: Cell): f64 {
  return cell.noisePower * residual.liveChannels * snapshots;
}

function excessOf(cell: Cell): f64 {
  return cell.energy - noiseOf(cell);
}

function errorShareOf(cell: Cell): f64 {
  return max(mismatch.share, cell.errorShare);
}

/** Whether a target could pass the test if it were all that the cell holds beyond its floor, and would pass the gate. */
function isWorthSearching(cell: Cell): bool {
  if (cell.isDone || cell.noisePower === 0) return false;
  const share = errorShareOf(cell);
  const errors = share * cell.explained;
  const reduction = excessOf(cell) - errors;
  const interference = cell.interference + leastEnergy;
  if (reduction <= interference) return false;
  const knownFloor = cell.noisePower + interference / threshold;
  if (errors > knownFloor && evidenceOf(reduction, errors, knownFloor, cell.explained, share, 0, 0) < 0)
    return false;
  // The gate is there to spare searches, and a cell that has held a target deserves a closer look.
  const ratio = cell.searches > 0 ? min(gateRatio, (1 + gateRatio) / 2) : gateRatio;
  if (reduction - interference > (ratio - 1) * noiseOf(cell)) return true;
  return residual.isSteady(cell.values, cell.noisePower, errors + interference);
}

function nextCell(): Cell | null {
  while (queue.highest > -Infinity) {
    const cell = queue.pop();
    if (!isWorthSearching(cell)) continue;
    const excess = excessOf(cell);
    const top: Cell | null = excess < queue.highest ? null : summitFrom(cell);
    if (top !== cell) queue.push(cell, excess);
    if (top) return top;
  }
  return null;
}

/** A target is sought where it peaks, and not in its skirts. */
function summitFrom(cell: Cell): Cell {
  for (let side = 0; side < 4; side++) {
    const step = side & 1 ? 1 : -1;
    const other = residual.beside(cell, side & 2 ? step : 0, side & 2 ? 0 : step);
    if (other && other.energy > cell.energy && isWorthSearching(other)) return summitFrom(other);
  }
  return cell;
}

/** What no target explains here will show in the cells around, in proportion to what was cancelled from them. */
function finish(cell: Cell): void {
  cell.isDone = true;
  const share = excessOf(cell) / (cell.explained + 1e-30);
  for (let rows = -2; rows <= 2 && share < 1; rows++) {
    for (let bins = -2; bins <= 2; bins++) {
      const other = residual.beside(cell, rows, bins);
      if (other && other.explained < 2 * cell.explained) other.errorShare = max(other.errorShare, share);
    }
  }
}

/** The share of a target's energy that the window still holds around it, but not at its own range and Doppler. */
function extentOf(target: Target): f64 {
  let left: f64 = 0;
  for (let at = 0; at < 9; at++) {
    const row = modulo(<i32>nearest(target.peak) + at / 3 - 1, rangeBins);
    const cell = residual.find(cellIndexOf(row, <i32>nearest(target.bin) + (at % 3) - 1));
    if (cell && cell.noisePower > 0) left += max(0, cell.energy - gateRatio * noiseOf(cell));
  }
  return min(1, max(0, left / PATCH_GAIN - target.mismatch) / target.energy);
}

function report(): void {
  for (let at = 0; at < targets.count; at++) {
    const target = targets.all[at];
    if (target.cancelledFrom === 0 || target.isPart) continue;
    const variances = target.variances;
    // The place of an echo that is no point wanders over it. This is in resolution cells, or radians, squared.
    const glint = extentOf(target) / 2;
    onTarget(
      target.cell,
      delayOf(target.peak, target.doppler),
      target.doppler,
      target.x,
      target.z,
      target.energy / (snapshots * target.noisePower),
      target.noisePower,
      variances[Parameter.Peak] + glint * squared(oversampling),
      target.isAmbiguous ? squared(dopplerBins) : variances[Parameter.Doppler] + glint / squared(snapshots),
      variances[Parameter.X] + (spreadX > 0 ? glint / squared(2 * Math.PI * spreadX) : 0),
      variances[Parameter.Z] + (spreadZ > 0 ? glint / squared(2 * Math.PI * spreadZ) : 0),
    );
  }
}
