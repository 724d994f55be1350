// Starts the kernels of assembly/detector.ts. Each of its files imports what it needs under its own name.
import { antennasOf } from '../array/antennas.js';
import { isInView, viewOf } from '../array/view.js';
import { compiledKernels } from '../numerics/kernels.js';
import { waveformOf } from '../waveforms/index.js';
import { hasPairDelays } from '../waveforms/propagation.js';
import { type Radar, wavelengthM } from '../waveforms/radar.js';
import type { CodeEntry } from '../waveforms/waveform.js';
import { binsPerWavelengthOf, type SearchGrid } from './grid.js';
import { thresholdOf } from './threshold.js';

export interface KernelSettings {
  snapshots: number;
  dopplerBins: number;
  isClutterRemoved: boolean;
  falseAlarmRate: number;
  branches?: number[];
  maxCells: number;
  maxNodes: number;
  isSearchedOutside: boolean;
  slowTimeCode?: CodeEntry[];
  fieldOfViewDeg?: [number, number];
  elevationFieldOfViewDeg?: [number, number];
  rangeRateMps?: [number, number];
}

/** A target as the fit leaves it: from the array's centre, in range bins and in turns a snapshot. */
export interface Fitted {
  /** Where it was found. */
  cell: number;
  delayBins: number;
  dopplerBins: number;
  x: number;
  z: number;
  snr: number;
  noisePower: number;
  peakVariance: number;
  dopplerVariance: number;
  xVariance: number;
  zVariance: number;
}

/** In the order in which the kernels give them. */
const FITTED_FIELDS: (keyof Fitted)[] = [
  'cell',
  'delayBins',
  'dopplerBins',
  'x',
  'z',
  'snr',
  'noisePower',
  'peakVariance',
  'dopplerVariance',
  'xVariance',
  'zVariance',
];

/** What the kernels ask for, and what they tell. */
export interface Host {
  /** Writes a row for each snapshot: the channels in groups of four real parts and four imaginary. */
  fetchCell(cell: number, into: Float32Array, offset: number): void;
  /** Searches the cell in focus with another method, and calls `seed` for each direction. */
  searchOutside(noisePower: number, leastReduction: number): void;
  /** The observed cell is in focus, and then each node of its tree follows, depth first. */
  onSearch(): void;
  onNode(depth: number, atom: number, unexplained: number): void;
  /** Each direction of that tree's answer. */
  onAnswer(atom: number): void;
  onCut(cell: number): void;
  /** Whether a search must keep to one branch, and whether no more cells may be searched. */
  isHurried(): boolean;
  isLate(cell: number): boolean;
  onTarget(target: Fitted): void;
}

export interface DetectorKernels {
  memory: WebAssembly.Memory;
  /** Starts on a window, whose values are multiplied by `scale`. Powers below are on that scale. */
  begin(scale: number, gateRatio: number, steadyRatio: number): void;
  /** Every channel is weighed before any cell is gated: 1, less if it is noisy, or 0 if it is dead. */
  weigh(channel: number, weight: number, gainRe: number, gainIm: number): void;
  /** `ridgePower` is how much more than `noisePower` the worst beam holds. A target must explain `interference` too. */
  gate(cell: number, noisePower: number, ridgePower: number, interference: number): void;
  /** Reports every target, and gives the number of tree nodes. */
  detect(observedCell: number): number;
  atomDirection(atom: number, isZ: boolean): number;
  seed(x: number, z: number): void;
  searchedValue(snapshot: number, channel: number, isImaginary: boolean): number;
}

/** What the kernels of the point response import: the array, the waveform, the window's shape and the grid. */
export function modelImportsOf(
  radar: Radar,
  { directions, columns, curvatureStep }: SearchGrid,
  settings: Pick<KernelSettings, 'snapshots' | 'dopplerBins' | 'isClutterRemoved' | 'slowTimeCode'>,
): Record<string, object> {
  const { snapshots, dopplerBins } = settings;
  const antennas = antennasOf(radar);
  const { tx, rx } = antennas;
  const waveform = waveformOf(radar);
  const code = settings.slowTimeCode ?? waveform.slowTimeCode;
  return {
    antennas: {
      ...antennas,
      transmitters: tx.length,
      receivers: rx.length,
      isExact: Number(radar.propagation === 'exact'),
      hasPairDelays: Number(hasPairDelays(radar)),
      txX: (at: number) => tx[at].x,
      txZ: (at: number) => tx[at].z,
      rxX: (at: number) => rx[at].x,
      rxZ: (at: number) => rx[at].z,
    },
    waveform: {
      rangeBins: waveform.rangeAxis.bins,
      oversampling: waveform.oversampling,
      taperLength: waveform.samplesPerSegment,
      binsPerWavelength: binsPerWavelengthOf(radar),
      binsPerTurn: waveform.binsPerHz * radar.pulseRateHz,
    },
    chirps: {
      transformLength: Math.round(waveform.oversampling * waveform.samplesPerSegment),
    },
    shape: {
      snapshots,
      dopplerBins,
      isClutterRemoved: Number(settings.isClutterRemoved),
      isCoded: Number(radar.waveform.kind === 'zadoff-chu'),
    },
    'steering-tables': {
      directionCount: directions.length,
      directionX: (at: number) => directions[at].x,
      directionZ: (at: number) => directions[at].z,
      curvatureStep,
      columnCount: 1 + columns.reduce((most, column) => Math.max(most, column)),
      columnOf: (group: number) => columns[group],
    },
    'slow-time': {
      entryCount: code.length,
      entryChirp: (at: number) => code[at].chirp,
      entryTransmitter: (at: number) => code[at].transmitter,
      entryRe: (at: number) => code[at].re,
      entryIm: (at: number) => code[at].im,
      chirpStart: (at: number) => waveform.slotStarts[at],
    },
  };
}

export function startKernels(
  radar: Radar,
  grid: SearchGrid,
  settings: KernelSettings,
  host: Host,
): DetectorKernels {
  const { snapshots, dopplerBins, branches = [], maxCells, maxNodes, isSearchedOutside } = settings;
  const { directions, sectors } = grid;
  const antennas = antennasOf(radar);
  const view = viewOf(settings.fieldOfViewDeg, settings.elevationFieldOfViewDeg);
  const binsPerMps = (-2 * dopplerBins) / (radar.pulseRateHz * wavelengthM(radar));
  const dopplers = (settings.rangeRateMps ?? [-Infinity, Infinity]).map((mps) => mps * binsPerMps);
  const memory = new WebAssembly.Memory({ initial: 1 });
  let floats = new Float32Array(0);
  const imports = {
    ...modelImportsOf(radar, grid, settings),
    env: {
      memory,
      abort() {
        throw new Error('the detector ran out of memory');
      },
    },
    residual: {
      fetchCell(cell: number, inbox: number) {
        // Growing the memory empties its views.
        if (floats.length === 0) floats = new Float32Array(memory.buffer);
        host.fetchCell(cell, floats, inbox / 4);
      },
    },
    'multi-branch': {
      isHurried: () => host.isHurried(),
      onNode: (depth: number, atom: number, unexplained: number) => host.onNode(depth, atom, unexplained),
    },
    'doppler-prior': {
      lowestDoppler: Math.min(...dopplers),
      highestDoppler: Math.max(...dopplers),
      hasFieldOfView: Number(!!(settings.fieldOfViewDeg ?? settings.elevationFieldOfViewDeg)),
      isInView: (x: number, z: number) =>
        Number(
          isInView(view, x / Math.max(1, Math.hypot(x, z) + 1e-9), z / Math.max(1, Math.hypot(x, z) + 1e-9)),
        ),
    },
    search: {
      sectorCount: sectors.length,
      sectorStart: (at: number) => sectors[at]?.start ?? directions.length,
      sectorX: (at: number) => sectors[at].x,
      sectorZ: (at: number) => sectors[at].z,
      levels: branches.length,
      branchesAt: (level: number) => branches[level],
    },
    floor: {
      threshold: thresholdOf(antennas, snapshots, dopplerBins, settings.falseAlarmRate),
      snapshotThreshold: thresholdOf(antennas, 1, dopplerBins, settings.falseAlarmRate),
    },
    detector: {
      maxCells,
      maxNodes,
      isSearchedOutside: Number(isSearchedOutside),
      searchOutside: (noisePower: number, leastReduction: number) =>
        host.searchOutside(noisePower, leastReduction),
      onSearch: () => host.onSearch(),
      onAnswer: (atom: number) => host.onAnswer(atom),
      isLate: (cell: number) => host.isLate(cell),
      onCut: (cell: number) => host.onCut(cell),
      onTarget(...values: number[]) {
        const fitted = {} as Fitted;
        FITTED_FIELDS.forEach((field, at) => (fitted[field] = values[at]));
        host.onTarget(fitted);
      },
    },
  };
  const { exports } = new WebAssembly.Instance(compiledKernels('detector'), imports);
  return { ...exports, memory } as unknown as DetectorKernels;
}
