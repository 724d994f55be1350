// Hands a gated window to the kernels of assembly/, which do all the work on its cells, and reports their targets.
import { channelCount } from '../array/geometry.js';
import { type Method, REWEIGHTED } from '../baselines/names.js';
import type { DetectedWindow, Detection, GatedWindow } from '../flow.js';
import { type ComplexMatrix, createMatrix } from '../numerics/matrix.js';
import { nodesOf } from '../pursuit/tree.js';
import type { Radar } from '../waveforms/radar.js';
import type { CodeEntry } from '../waveforms/waveform.js';
import { createBaselineSearch } from './baseline-search.js';
import { type CellReader, createCellReader } from './gate/cell-reader.js';
import { weightOf } from './gate/channel-noise.js';
import { copierOf } from './doppler/cube.js';
import { findDeadChannels } from './calibration/dead-channels.js';
import { type SearchGrid, searchGridOf } from './grid.js';
import { type DetectorKernels, type Host, startKernels } from './kernels.js';
import { createLeakageFinder, type Leakage } from './leakage.js';
import { mirrorsOf } from './mirrors.js';
import { createAliasGuard } from './lost-aperture.js';
import { createReporter } from './report.js';
import { SearchTrace, type TreeNode } from './views/search-trace.js';

const MAX_WINDOW_NODES = 200_000;
/** After this share of a deadline's time, the rest goes to one branch in each cell. */
const WIDE_SHARE = 0.4;
/** An object of two boxed numbers, and its place in the grid. */
const DIRECTION_BYTES = 80;

export interface DetectorSettings {
  method?: Method;
  falseAlarmRate: number;
  branches?: number[];
  maxCells: number;
  maxNodes: number;
  fieldOfViewDeg?: [number, number];
  elevationFieldOfViewDeg?: [number, number];
  rangeM?: [number, number];
  rangeRateMps?: [number, number];
  rangeBiasM?: number;
  /** In the place of the waveform's own. */
  slowTimeCode?: CodeEntry[];
}

/** The time that one window's search may take. */
export interface Deadline {
  /** How much of it has passed: 1 or more once it is over. */
  shareSpent: () => number;
}

/** A window's search, and what it saw of one cell. */
export interface Trace {
  /** Each detection, in view or not, and the cell where it was found. */
  finds: { cell: number; detection: Detection }[];
  cut: Set<number>;
  /** A deadline narrowed a search, or cut a cell. */
  isNarrowed?: boolean;
  /** If the observed cell was searched: its snapshots as the search saw them, and its tree. */
  searched?: ComplexMatrix;
  tree: TreeNode[];
}

/** An answer depends on the window alone, so any process may give it. */
export interface Detector {
  readonly radar: Radar;
  readonly method: Method;
  detect: (window: GatedWindow) => DetectedWindow;
  /** It narrows its search as the deadline nears, and then cuts the weakest cells. */
  detectBy: (window: GatedWindow, deadline?: Deadline) => DetectedWindow;
  trace: (window: GatedWindow, observedCell?: number, deadline?: Deadline) => Trace;
  /** About how much memory it keeps between windows. */
  heldBytes: () => number;
}

/** The energy in a cell that is no target's. */
type Interference = (cell: number) => number;

const isWithin = (value?: number, span?: [number, number]): boolean =>
  value === undefined || !span || (value >= span[0] && value <= span[1]);

/** `maxCells`, or fewer where a cell is dear, so that a window's work stays bounded. */
export function mostCellsOf(
  { directions, sectors }: SearchGrid,
  channels: number,
  { method = 'mbmp', branches, maxCells }: DetectorSettings,
): number {
  const products = channels * directions.length;
  // A reweighted search takes about as long as this many nodes, and so does trying each sector at its ranges.
  const ofSearch = REWEIGHTED.includes(method) ? (channels * products) / 500 : nodesOf(branches ?? []);
  const ofSectors = ((sectors.length - 1) * products) / 10_000;
  return Math.min(maxCells, Math.ceil(MAX_WINDOW_NODES / (ofSearch + ofSectors)));
}

export function createDetector(radar: Radar, settings: DetectorSettings): Detector {
  const { method = 'mbmp', falseAlarmRate } = settings;
  const grid = searchGridOf(radar);
  const channels = channelCount(radar);
  const maxCells = mostCellsOf(grid, channels, settings);
  const baseline =
    method === 'mbmp'
      ? undefined
      : createBaselineSearch(radar, method, falseAlarmRate, () => host.isHurried());
  // Every direction is searched, since a target outside the view would otherwise pass for some within it.
  const isInView = (detection: Detection): boolean =>
    isWithin(detection.azimuthDeg, settings.fieldOfViewDeg) &&
    isWithin(detection.elevationDeg, settings.elevationFieldOfViewDeg) &&
    isWithin(detection.rangeM, settings.rangeM) &&
    isWithin(detection.rangeRateMps, settings.rangeRateMps);
  const guardAliases = createAliasGuard(radar, settings.fieldOfViewDeg);
  // Phase noise leaves an echo's own beam only where it differs from one transmitter to the next.
  const takesTurns = radar.waveform.kind === 'fmcw-tdm';
  const leakageOf = createLeakageFinder(radar);
  const mirrors = mirrorsOf(radar);
  const report = createReporter(radar, settings.fieldOfViewDeg, settings.rangeBiasM);

  let kernels: DetectorKernels;
  let reader: CellReader;
  let [snapshots, dopplerBins, scale, nodes] = [0, 0, 1, 0];
  let isClutterRemoved = false;
  const weights = new Float64Array(channels);
  let isWhole = true;
  let leakage: Leakage;
  let deadline: Deadline | undefined;
  let spared: { first?: number; echo?: number };
  let trace: Trace;
  let tree: SearchTrace;
  let winner: { x: number; z: number }[];

  /** The snapshots in focus, in the window's units times `factor`. */
  function searched(factor: number): ComplexMatrix {
    const matrix = createMatrix(channels, snapshots);
    for (let at = 0; at < matrix.re.length; at++) {
      matrix.re[at] = factor * kernels.searchedValue(Math.floor(at / channels), at % channels, false);
      matrix.im[at] = factor * kernels.searchedValue(Math.floor(at / channels), at % channels, true);
    }
    return matrix;
  }

  const directionOf = (atom: number): { x: number; z: number } => ({
    x: kernels.atomDirection(atom, false),
    z: kernels.atomDirection(atom, true),
  });

  const host: Host = {
    fetchCell: () => undefined,
    searchOutside(noisePower, leastReduction) {
      const answer = baseline!(searched(1), noisePower, leastReduction);
      nodes += answer.nodes;
      for (const { x, z } of answer.directions) kernels.seed(x, z);
    },
    onSearch: () => (trace.searched = searched(1 / scale)),
    onNode: (depth, atom, unexplained) => tree.add(depth, directionOf(atom), unexplained),
    onAnswer: (atom) => winner.push(directionOf(atom)),
    onCut: (cell) => trace.cut.add(cell),
    isHurried: () => !!deadline && (trace.isNarrowed ||= deadline.shareSpent() > WIDE_SHARE),
    isLate(cell) {
      if (!deadline) return false;
      // However late it is, the strongest cell is searched, and if that is leakage, the strongest that is not.
      spared.first ??= cell;
      if (!leakage.covers(cell)) spared.echo ??= cell;
      if (cell === spared.first || cell === spared.echo) return false;
      return deadline.shareSpent() >= 1 && (trace.isNarrowed = true);
    },
    onTarget(fitted) {
      if (leakage.holds(fitted, fitted.noisePower / scale ** 2)) return;
      const target = isWhole ? fitted : guardAliases(fitted, weights, snapshots);
      trace.finds.push({ cell: target.cell, detection: report(target, dopplerBins) });
    },
  };

  function weighChannels(dead: number[], { channelNoise, channelGains }: GatedWindow): void {
    isWhole = dead.length === 0 && !channelNoise;
    weights.fill(1);
    if (channelNoise) weights.set(channelNoise.map(weightOf));
    for (const channel of dead) weights[channel] = 0;
    weights.forEach((weight, channel) =>
      kernels.weigh(channel, weight, channelGains?.[2 * channel] ?? 1, channelGains?.[2 * channel + 1] ?? 0),
    );
  }

  function gateCells(
    { gated, ridgePowers }: GatedWindow,
    leakedTo: Interference,
    mirroredTo?: Interference,
  ): void {
    const unit = scale * scale;
    for (let at = 0; at < gated.length; at++) {
      const { cell, noisePower } = gated[at];
      const ridgePower = ridgePowers && takesTurns ? ridgePowers[Math.floor(cell / dopplerBins)] : 0;
      kernels.gate(
        cell,
        unit * noisePower,
        unit * ridgePower,
        unit * (leakedTo(cell) + (mirroredTo?.(cell) ?? 0)),
      );
    }
  }

  function run(window: GatedWindow, observedCell = -1, given?: Deadline): Trace {
    [deadline, spared] = [given, {}];
    const { gated } = window;
    if (
      window.snapshots !== snapshots ||
      window.dopplerBins !== dopplerBins ||
      !!window.isClutterRemoved !== isClutterRemoved
    ) {
      ({ snapshots, dopplerBins, isClutterRemoved = false } = window);
      const shape = { snapshots, dopplerBins, isClutterRemoved, isSearchedOutside: baseline !== undefined };
      kernels = startKernels(radar, grid, { ...settings, ...shape, maxCells }, host);
      reader = createCellReader(window);
    }
    [trace, tree, winner, nodes] = [{ finds: [], cut: new Set(), tree: [] }, new SearchTrace(), [], 0];
    if (gated.length === 0) return trace;
    scale = 1 / Math.sqrt(gated[0].noisePower);
    host.fetchCell = copierOf(window);
    kernels.begin(scale, window.gateRatio, window.steadyRatio ?? Infinity);
    weighChannels(findDeadChannels(window, radar.txPositions.length, reader), window);
    leakage = leakageOf(window);
    gateCells(window, leakage.interferenceIn, mirrors?.(window));
    const ownNodes = kernels.detect(observedCell);
    nodes += ownNodes;
    // The window must not outlive its search.
    host.fetchCell = () => undefined;
    if (trace.searched) trace.tree = tree.treeOf(winner);
    return trace;
  }

  function detectBy(window: GatedWindow, given?: Deadline): DetectedWindow {
    const { sequence, time, dueSeconds, health } = window;
    const { finds, cut, isNarrowed } = run(window, -1, given);
    const detections = finds.map(({ detection }) => detection).filter(isInView);
    const effort = { searchNodes: nodes, cellsCut: cut.size, ...(isNarrowed && { isNarrowed }) };
    return { sequence, time, dueSeconds, health, detections, ...effort };
  }

  return {
    radar,
    method,
    detect: (window) => detectBy(window),
    detectBy,
    trace: run,
    heldBytes: () =>
      (kernels?.memory.buffer.byteLength ?? 0) +
      grid.directions.length * DIRECTION_BYTES +
      (baseline?.heldBytes() ?? 0),
  };
}
