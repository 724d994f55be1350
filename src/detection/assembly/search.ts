// From a cell to the directions in it, as starting points for the fit.
import { curvatureAt, ROW_BYTES } from '../../array/assembly/antennas';
import {
  claimLanes,
  energyOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  put,
  reOf,
  splat,
} from '../../numerics/assembly/lanes';
import { noiseEdgeOf, Subspace } from '../../numerics/assembly/subspace';
import { toneTurns } from '../../numerics/assembly/tone';
import { MultiBranch } from '../../pursuit/assembly/multi-branch';
import { Problem } from '../../pursuit/assembly/problem';
import { Support } from '../../pursuit/assembly/support';
import { oversampling, rangeBins } from '../../waveforms/assembly/waveform';
import { Atoms, MOST_DOPPLERS } from './atoms';
import { smearOf } from './priors';
import { Patch } from './patch';
import { fillDelays } from './point-response';
import { Cell, residual } from './residual';
import {
  DELAY_REACH,
  dopplerBins,
  isCoded,
  MOST_ROWS,
  MOST_TOGETHER,
  PLANE_BYTES,
  snapshots,
  waveform,
} from './shape';
import { COMPANION_PRICE } from './floor';
import { directionCount } from './steering-tables';
import { rangeWavelengthsOf } from './target';

/** The grid is cut into sectors, within each of which the pairs' own delays change little. */
declare const sectorCount: i32;
declare function sectorStart(sector: i32): i32;
declare function sectorX(sector: i32): f64;
declare function sectorZ(sector: i32): f64;
/** The fixed tree, if there is one. */
declare const levels: i32;
declare function branchesAt(level: i32): i32;

const MOST_COLUMNS = min(snapshots, 8);
/** Ranges are tried this many resolution cells apart. */
const RANGE_STEP_CELLS = 0.75;
/** The faint-signal limit, in multiples of the largest noise eigenvalue. */
const FAINT = 2.0;

export const atoms: Atoms = new Atoms();
export const problem: Problem = new Problem(atoms);
problem.price = COMPANION_PRICE;
problem.branches = new StaticArray<i32>(min(levels, MOST_TOGETHER));
for (let level = 0; level < problem.branches.length; level++) problem.branches[level] = branchesAt(level);

export class CellSearch {
  /** The snapshots that were searched, a row each. */
  readonly view: Lanes = claimLanes(snapshots * ROW_BYTES);
  /** The answer: atoms that peak at this range bin. */
  readonly answer: Support = new Support();
  readonly rival: Support = new Support();
  hasRival: bool = false;
  dopplerMargin: f64 = 0;
  peak: f64 = 0;
  nodes: i32 = 0;
  private readonly pursuit: MultiBranch = new MultiBranch(
    atoms,
    problem,
    ROW_BYTES,
    directionCount * MOST_DOPPLERS,
    MOST_COLUMNS,
  );
  private readonly subspace: Subspace = new Subspace(snapshots, ROW_BYTES, MOST_COLUMNS);
  private readonly patch: Patch = new Patch();
  private readonly plane: Lanes = claimLanes(PLANE_BYTES);
  private readonly copy: Lanes = claimLanes(snapshots * ROW_BYTES);
  private readonly delays: Lanes = claimLanes(ROW_BYTES);
  private doppler: f64 = 0;
  private isSpread: bool = false;

  /**
   * A wide array spreads an echo over range bins in a way that depends on its direction, so each sector is tried at
   * the ranges around the cell. With cyclic codes, the first and last bins also hold what lies just past the other end.
   */
  focus(cell: Cell, isSpread: bool): void {
    this.isSpread = isSpread;
    problem.channels = residual.liveChannels;
    problem.noisePower = cell.noisePower;
    problem.noiseEdge = cell.noisePower * noiseEdgeOf(residual.liveChannels, snapshots);
    this.doppler = <f64>cell.bin + (dopplerBins > 2 ? vertexOf(cell, 0, 1) : 0);
    const peak = <f64>cell.row + (sectorCount > 1 ? 0 : vertexOf(cell, 1, 0));
    const lap = cell.row === 0 ? rangeBins : cell.row === rangeBins - 1 ? -rangeBins : 0;
    const beyond = waveform.lagOf(0, cell.row + lap);
    const laps = beyond === waveform.lagOf(0, cell.row) || (!isCoded && beyond < 0) ? 1 : 2;
    if (laps === 1 && sectorCount === 1) return this.look(cell, 0, peak);
    let bestSector = 0;
    let bestPeak = peak;
    let best: f64 = -1;
    for (let view = 0; view < laps * sectorCount; view++) {
      const sector = view % sectorCount;
      const steps = <i32>(
        nearest(smearOf(sectorX(sector), sectorZ(sector)) / (2 * RANGE_STEP_CELLS * oversampling))
      );
      for (let step = -steps; step <= steps; step++) {
        const tried = peak + (view / sectorCount) * lap + step * RANGE_STEP_CELLS * oversampling;
        this.look(cell, sector, tried);
        const strength = this.pursuit.strongest(this.subspace.columns);
        if (strength <= best) continue;
        best = strength;
        bestSector = sector;
        bestPeak = tried;
      }
    }
    this.look(cell, bestSector, bestPeak);
    // A target just across the sector's edge would otherwise be taken for one of its sidelobes within.
    const curvature = curvatureAt(rangeWavelengthsOf(bestPeak, this.doppler));
    atoms.aim(sectorStart(max(0, bestSector - 1)), sectorStart(bestSector + 2), curvature);
  }

  private look(cell: Cell, sector: i32, peak: f64): void {
    const curvature = curvatureAt(rangeWavelengthsOf(peak, this.doppler));
    this.peak = peak;
    atoms.tune(peak, this.isSpread ? NaN : this.doppler);
    atoms.aim(sectorStart(sector), sectorStart(sector + 1), curvature);
    if (sectorCount > 1) {
      fillDelays(this.delays, sectorX(sector), sectorZ(sector), curvature);
      const rows = min(MOST_ROWS, 2 * <i32>ceil(DELAY_REACH) + 3);
      this.patch.cover(<i32>nearest(peak) - rows / 2, rows, cell.bin, 1, true);
    } else this.patch.cover(<i32>nearest(peak), 1, cell.bin, 1, true);
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      const row = this.view + snapshot * ROW_BYTES;
      this.patch.read(sectorCount > 1 ? this.plane : row, snapshot);
      if (sectorCount > 1) this.align(row);
    }
    memory.copy(this.copy, this.view, snapshots * ROW_BYTES);
    this.subspace.find(this.copy, residual.liveChannels, cell.noisePower, atoms.mismatch);
    // Near the noise's edge a principal component is mostly noise, and a steady echo's own tone is not.
    const isFaint = energyOf(this.subspace.columns, ROW_BYTES) < FAINT * problem.noiseEdge;
    if (isFaint && this.subspace.rank === 1 && residual.isSteady(this.view, cell.noisePower, 0))
      this.subspace.takeTone(this.view, toneTurns);
  }

  /** Takes each channel from between the two range bins where it sees the peak. */
  private align(into: Lanes): void {
    for (let at: usize = 0; at < ROW_BYTES; at += GROUP_BYTES) {
      const place = f32x4.add(splat(this.peak - this.patch.firstRow), reOf(this.delays + at));
      let re = splat(0), im = splat(0); // prettier-ignore
      for (let row = 0, from = this.plane + at; row < this.patch.rows; row++, from += ROW_BYTES) {
        const weight = f32x4.pmax(splat(0), f32x4.sub(splat(1), f32x4.abs(f32x4.sub(place, splat(row)))));
        re = f32x4.add(re, f32x4.mul(weight, reOf(from)));
        im = f32x4.add(im, f32x4.mul(weight, imOf(from)));
      }
      put(into + at, re, im);
    }
  }

  /** MBMP on the cell in focus, with at most `nodes`. An answer that has an alias gets a rival that has none. */
  pursue(cell: Cell, errorShare: f64, knownFloor: f64, nodes: i32): void {
    const likelihood = problem.likelihood;
    const most =
      levels > 0 ? min(problem.branches.length, residual.liveChannels - 1) : residual.liveChannels >> 1;
    problem.depth = max(1, min(MOST_TOGETHER, most));
    likelihood.values = residual.liveChannels * this.subspace.rank;
    likelihood.noise = knownFloor;
    likelihood.errorShare = errorShare + atoms.mismatch;
    likelihood.background = cell.explained * (errorShare / likelihood.errorShare);
    this.search(this.answer, nodes);
    this.dopplerMargin = this.pursuit.dopplerMargin;
    this.hasRival = false;
    for (let at = 0; at < this.answer.size; at++)
      this.hasRival = this.hasRival || atoms.isAlias(this.answer.dopplers[at]);
    problem.isObserved = false;
    if (!this.hasRival) return;
    atoms.leaveOutAliases();
    this.search(this.rival, 1);
  }

  private search(into: Support, nodes: i32): void {
    problem.nodes = nodes;
    this.pursuit.search(this.subspace.columns, this.subspace.rank, into);
    this.nodes += this.pursuit.nodes;
  }
}

/** How far toward one neighbour the residual peaks, by a parabola through three logarithms. */
function vertexOf(cell: Cell, rows: i32, bins: i32): f64 {
  const noise = cell.noisePower * residual.liveChannels * snapshots;
  const own = max(cell.energy - noise, 1e-30);
  const below = levelOf(residual.beside(cell, -rows, -bins), noise, own);
  const above = levelOf(residual.beside(cell, rows, bins), noise, own);
  return max(-0.49, min(0.49, (below - above) / (2 * min(below + above, -0.1))));
}

function levelOf(cell: Cell | null, noise: f64, own: f64): f64 {
  return Math.log(max(0.04, cell ? min(1, (cell.energy - noise) / own) : 0));
}
