import { createMatrix } from '../numerics/matrix.js';
import { gammaThreshold } from '../numerics/tails.js';
import { gridAtoms } from '../pursuit/atoms.js';
import { pursue, strongestBeam } from '../pursuit/pursue.js';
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
  maxNodes: number;
}

/** The answer depends on the window alone, so any process may give it. */
export type Detector = (window: GatedWindow) => DetectedWindow;

export function createDetector(
  radar: Radar,
  { falseAlarmRate, branches, maxCells, maxNodes }: DetectorSettings,
): Detector {
  const atoms = gridAtoms(virtualPositions(radar));
  const waveform = modelWaveform(radar);
  const transmitters = radar.txPositions.length;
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
      atoms,
      threshold,
      window,
      echoes: [],
      read: (spot) => readSpot(window, waveform, transmitters, spot),
      peek: (spot) => readSpot(window, waveform, transmitters, spot, scratch),
      search({ snapshots, ...options }) {
        const { places, nodes } = pursue(atoms, snapshots, {
          ...options,
          falseAlarmRate,
          branches,
          maxNodes,
          isHurried: true,
        });
        searchNodes += nodes;
        return places;
      },
      strongestBeam: (column) => strongestBeam(atoms, column),
    };
    const { finds, cellsCut } = sweep(survey, maxCells, roomForLags);
    const detections = finds.map((find) => report(survey, find));
    const { sequence, time, dueSeconds } = window;
    return { sequence, time, dueSeconds, detections, searchNodes, cellsCut };
  };
}
