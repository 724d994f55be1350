// FOCUSS, LASSO and sparse Bayesian learning. Each gives every atom a weight γ, solves the ridge problem
// x = γ aᴴ Σ⁻¹ Y with Σ = σ² I + A diag(γ) Aᴴ, and sets the weights anew. They differ in that last step.
import { Arena, vectorBytesOf } from '../numerics/arena.js';
import { energyOf } from '../numerics/matrix.js';
import { type Atoms, vectorsOf } from '../array/atoms.js';
import type { Manifold } from '../array/manifold.js';
import type { Baseline, Task } from './greedy.js';

/** Keeps Σ well conditioned without noise, for snapshots of unit energy. */
const LEAST_NOISE_POWER = 1e-10;
const SETTLED = 1e-3;
/** Of the ℓp norm that FOCUSS minimises. */
const FOCUSS_POWER = 0.8;

/** The new weight, from the old one, ‖aᴴ Σ⁻¹ Y‖² and aᴴ Σ⁻¹ a. */
type Update = (weight: number, match: number, exposure: number) => number;

interface Tables {
  memory: Arena<{ weigh: (...offsetsAndSizes: number[]) => void }>;
  loaded?: { atoms: Atoms; vectors: number; end: number };
}

const createTables = (): Tables => ({ memory: new Arena('weigh') });

const reweighted =
  (mostRounds: number, updateFor: (task: Task, noisePower: number) => Update): Baseline =>
  (task) => {
    const { manifold, snapshots, isRealTime } = task;
    const { count, channels } = manifold;
    const noisePower = Math.max(task.noisePower(), LEAST_NOISE_POWER);
    const update = updateFor(task, noisePower);
    const bytes = vectorBytesOf(channels);
    const tables = task.workspace.part(createTables);
    const { memory } = tables;
    if (tables.loaded?.atoms !== manifold.atoms) {
      memory.clear();
      tables.loaded = { atoms: manifold.atoms, vectors: memory.claim(count * bytes), end: memory.top };
      memory.write(tables.loaded.vectors, vectorsOf(manifold.atoms));
    }
    const { loaded } = tables;
    memory.top = loaded.end;
    const sizes = [
      16 * count,
      8 * count,
      snapshots.columns * bytes,
      (channels + snapshots.columns + 2) * bytes,
    ];
    const [resultsAt, weightsAt, data, scratch] = sizes.map((size) => memory.claim(size));
    memory.write(data, snapshots);
    const results = memory.doubles.subarray(resultsAt / 8, resultsAt / 8 + 2 * count);
    const weights = memory.doubles.subarray(weightsAt / 8, weightsAt / 8 + count);
    weights.fill(Math.max(noisePower, energyOf(snapshots) / snapshots.columns / count));
    // An atom that has been dropped keeps a tiny score, by how long it lasted, so that any number can be named.
    const scores = new Float64Array(count);
    const floor = (isRealTime ? 1e-2 : 1e-3) * noisePower;
    for (
      let round = 1, change = Infinity;
      change > SETTLED && round <= mostRounds / (isRealTime ? 4 : 1);
      round++
    ) {
      if (round > 1 && task.isHurried?.()) break;
      memory.run.weigh(
        resultsAt,
        weightsAt,
        noisePower,
        loaded.vectors,
        count,
        data,
        snapshots.columns,
        channels,
        scratch,
      );
      change = 0;
      for (let atom = 0; atom < count; atom++) {
        const weight = weights[atom];
        if (weight === 0) continue;
        const next = update(weight, results[2 * atom], results[2 * atom + 1]);
        change = Math.max(change, Math.abs(next - weight) / (weight + noisePower));
        weights[atom] = next > floor || next > weight ? next : 0;
        scores[atom] = weights[atom] ? weight * weight * results[2 * atom] : 1e-200 * (round + next / floor);
      }
    }
    return strongest(scores, task.count, manifold);
  };

function strongest(scores: Float64Array, count: number, { isContinuous, axes }: Manifold): number[] {
  const rowLength = axes[0].count;
  // Of equal neighbours, the first is the peak.
  const isPeak = (atom: number): boolean => {
    const column = atom % rowLength;
    for (let above = atom - rowLength; above <= atom + rowLength; above += rowLength) {
      for (
        let other = column > 0 ? above - 1 : above;
        other <= (column < rowLength - 1 ? above + 1 : above);
        other++
      )
        if (other < atom ? scores[other] >= scores[atom] : scores[other] > scores[atom]) return false;
    }
    return true;
  };
  return [...scores.keys()]
    .filter((atom) => !isContinuous || isPeak(atom))
    .sort((one, other) => scores[other] - scores[one])
    .slice(0, count);
}

/** MacKay's fixed point for the weights that make the snapshots most likely. An atom of zeros gets none. */
export const sparseBayes = reweighted(
  300,
  ({ snapshots }) =>
    (weight, match, exposure) =>
      exposure && (weight * match) / (snapshots.columns * exposure),
);

/** Regularised M-FOCUSS, scaled so that a row as small as noise has the noise's own weight. */
export const focuss = reweighted(
  100,
  ({ snapshots }, noisePower) =>
    (weight, match) =>
      noisePower * ((weight * weight * match) / (snapshots.columns * noisePower)) ** (1 - FOCUSS_POWER / 2),
);

/** The group LASSO, whose minimum has σ² ‖aᴴ Σ⁻¹ Y‖ = λ wherever γ > 0. The step is over-relaxed. */
export const lasso = reweighted(
  200,
  ({ snapshots }, noisePower) =>
    (weight, match) =>
      weight * ((noisePower * match) / snapshots.columns) ** 0.75,
);
