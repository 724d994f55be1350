import { defer, map, type OperatorFunction, tap } from 'rxjs';
import { z } from 'zod';
import { channelCount } from '../array/geometry.js';
import { check } from '../config/check.js';
import { type SubspaceOptions, subspaceSchema } from '../config/stages.js';
import { type SelfCalibration, SelfCalibrator } from '../detection/calibration/self-calibrator.js';
import { createGate, type Passed } from '../detection/gate/cfar.js';
import { GatedCellOf } from '../detection/gate/gated-cell.js';
import type { CellWindow, GatedCell, GatedWindow } from '../flow.js';
import { InputError } from '../input-error.js';
import { Workspace } from '../numerics/workspace.js';
import { rangeAxis } from '../waveforms/range-axis.js';
import { inputCheck } from './order.js';

const optionsSchema = subspaceSchema.extend({ fromScene: z.boolean().default(true) });

export interface SubspaceHooks {
  /** Called with one line when gains learned from the scene are first used. */
  onSelfCalibrated?: (text: string) => void;
}

/**
 * Finds the cells that rise above the noise (CFAR), each with its noise power and signal subspace. From the strong
 * cells' subspaces it measures the array's error, and learns its gains unless `fromScene` is false.
 */
export function subspace({
  onSelfCalibrated,
  ...options
}: SubspaceOptions & SubspaceHooks & { fromScene?: boolean } = {}): OperatorFunction<
  CellWindow,
  GatedWindow
> {
  const { gateRate, fromScene } = check(optionsSchema, options, 'subspace');
  return gateAndCalibrate(gateRate, { fromScene, onLearned: onSelfCalibrated });
}

/** The stage, for callers that know more of the calibration. `onWindow` sees what has been learned so far. */
export function gateAndCalibrate(
  gateRate: number,
  calibration: SelfCalibration,
  onWindow?: (calibrator: SelfCalibrator) => void,
): OperatorFunction<CellWindow, GatedWindow> {
  return (windows) =>
    defer(() => {
      let shape = '';
      let radar: CellWindow['radar'];
      let gate: (window: CellWindow) => Passed;
      let calibrator: SelfCalibrator | undefined;
      const workspace = new Workspace();
      return windows.pipe(
        tap<CellWindow>(inputCheck('subspace')),
        map((window) => {
          const next = `${window.rangeBins} ${window.dopplerBins} ${window.channels} ${window.snapshots}`;
          if (shape !== next || radar !== window.radar) calibrator = calibratorFor(window, calibration);
          if (shape !== next) gate = createGate(window, gateRate);
          [shape, radar] = [next, window.radar];
          const { cells, noisePowers, ...measured } = gate(window);
          const gated = gatedCells(workspace, window, cells, noisePowers);
          const result: GatedWindow = { ...window, ...measured, gated };
          if (!calibrator) return result;
          calibrator.observe(result);
          onWindow?.(calibrator);
          const { gains, errorDb } = calibrator;
          if (gains) result.channelGains = gains;
          if (window.health && errorDb !== undefined)
            result.health = { manifoldErrorDb: errorDb, ...window.health };
          return result;
        }),
      );
    });
}

/** There is none for a window that a user's stage has made or reshaped, nor for an array too large to search. */
function calibratorFor(window: CellWindow, calibration: SelfCalibration): SelfCalibrator | undefined {
  const { radar, channels, rangeBins } = window;
  if (!radar || channelCount(radar) !== channels || rangeAxis(radar).bins !== rangeBins) return undefined;
  try {
    return new SelfCalibrator(radar, window, calibration);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function gatedCells(
  workspace: Workspace,
  window: CellWindow,
  cells: Int32Array,
  noisePowers: Float64Array,
): GatedCell[] {
  const gated = new Array<GatedCell>(cells.length);
  for (let at = 0; at < cells.length; at++) {
    const noisePower = noisePowers[Math.floor(cells[at] / window.dopplerBins)];
    gated[at] = new GatedCellOf(workspace, window, cells[at], noisePower);
  }
  return gated;
}
