import { createMatrix } from '../numerics/matrix.js';
import { gammaThreshold } from '../numerics/tails.js';
import { createFitter } from '../pursuit/fit.js';
import { createSolver } from '../pursuit/solver.js';
import type { DetectedWindow, GatedWindow } from '../radar/flow.js';
import { type Radar, virtualPositions } from '../radar/radar.js';
import { modelWaveform } from '../radar/waveforms/index.js';
import { readSpot } from './cell-reader.js';
import { report } from './report.js';
import type { Survey } from './survey.js';
import { sweep } from './sweep.js';

export interface DetectorSettings {
  falseAlarmRate: number;
  branches?: number[];
  maxCells: number;
}

/** The answer depends on the window alone, so any process may give it. */
export type Detector = (window: GatedWindow) => DetectedWindow;

export function createDetector(
  radar: Radar,
  { falseAlarmRate, branches, maxCells }: DetectorSettings,
): Detector {
  const positions = virtualPositions(radar);
  const solver = createSolver({ positions });
  const fitter = createFitter(positions);
  const waveform = modelWaveform(radar);
  const transmitters = radar.txPositions.length;
  const middle = positions.reduce((sum, position) => sum + position) / positions.length;
  const spreadWavelengths = Math.hypot(...positions.map((at) => at - middle)) / Math.sqrt(positions.length);
  const lagRooms: Float64Array[] = [];
  const roomForLags = (echo: number): Float64Array =>
    (lagRooms[echo] ??= new Float64Array(waveform.filter.segments * waveform.filter.after.length));
  let scratch = createMatrix(0, 0);
  let threshold = 0;

  return (window) => {
    if (scratch.columns !== window.snapshots) {
      scratch = createMatrix(window.channels, window.snapshots);
      // For one direction: a little below the search's own, which pays for looking in all of them.
      threshold = gammaThreshold(window.snapshots, falseAlarmRate);
    }
    let searchNodes = 0;
    const survey: Survey = {
      radar,
      waveform,
      fitter,
      spreadWavelengths,
      threshold,
      window,
      echoes: [],
      read: (spot) => readSpot(window, waveform, transmitters, spot),
      peek: (spot) => readSpot(window, waveform, transmitters, spot, scratch),
      search({ snapshots, ...options }) {
        const { detections, nodes } = solver.solve(snapshots, { ...options, falseAlarmRate, branches });
        searchNodes += nodes;
        return detections.map(({ sine }) => sine);
      },
      strongestBeam: (column) =>
        solver.solve(column, { targets: 1, branches: [1] }).detections[0]?.power ?? 0,
    };
    const { finds, cellsCut } = sweep(survey, maxCells, roomForLags);
    const detections = finds.map((find) => report(survey, find));
    const { sequence, time, dueSeconds } = window;
    return { sequence, time, dueSeconds, detections, searchNodes, cellsCut };
  };
}
