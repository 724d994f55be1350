// A target whose gain wanders from pulse to pulse spreads along Doppler, in its own beam.
import { energy } from '../../numerics/assembly/complex';
import { claimLanes, dot, energyOf } from '../../numerics/assembly/lanes';
import { insertSorted } from '../../numerics/assembly/sorted';
import { modulo, rangeBins } from '../../waveforms/assembly/waveform';
import { Patch } from './patch';
import { PointResponse } from './point-response';
import { cellIndexOf, residual } from './residual';
import { dopplerBins, PLANE_BYTES, snapshots } from './shape';
import { Target } from './target';

/** The pedestal is this quantile of the Doppler bins. With fewer bins than this, a main lobe reaches it. */
const QUANTILE = 0.35;
const LEAST_BINS = 6;

const patch = new Patch();
const response = new PointResponse();
const plane = claimLanes(PLANE_BYTES);
const levels = new StaticArray<f64>(dopplerBins);

/** On the scale of the target's energy. */
export function pedestalOf(target: Target): f64 {
  if (target.pedestal < 0) target.pedestal = dopplerBins < LEAST_BINS ? 0 : measure(target);
  return target.pedestal;
}

function measure(target: Target): f64 {
  const row = <i32>nearest(target.peak);
  // The cells that are not loaded are the quietest.
  let rank = <i32>(QUANTILE * dopplerBins);
  for (let bin = 0; bin < dopplerBins && rank >= 0; bin++)
    if (!residual.find(cellIndexOf(modulo(row, rangeBins), bin))) rank--;
  if (rank < 0) return 0;

  patch.cover(row, 1, 0, 1, false);
  response.prepare(target, patch);
  const beamEnergy = energyOf(response.value, patch.bytes) + 1e-30;
  let count = 0;
  for (let bin = 0; bin < dopplerBins; bin++) {
    if (!residual.find(cellIndexOf(modulo(row, rangeBins), bin))) continue;
    patch.cover(row, 1, bin, 1, false);
    let level: f64 = 0;
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      patch.read(plane, snapshot);
      level += energy(dot(response.value, plane, patch.bytes)) / beamEnergy;
    }
    insertSorted(levels, count++, level);
  }
  const noise = snapshots * target.noisePower;
  return (max(0, levels[rank] - noise) * residual.gainEnergy) / beamEnergy;
}
