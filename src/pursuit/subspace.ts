import { principalComponents } from '../numerics/components.js';
import type { ComplexMatrix } from '../numerics/matrix.js';

/** The components of the snapshots that rise above the edge of noise's spectrum, strongest first; at least one. */
export function signalSubspace(snapshots: ComplexMatrix, noisePower: number): ComplexMatrix {
  if (snapshots.columns === 1) return snapshots;
  const edge = noisePower * (Math.sqrt(snapshots.rows) + Math.sqrt(snapshots.columns)) ** 2;
  const countAbove = (strengths: number[]): number => strengths.filter((strength) => strength > edge).length;
  return principalComponents(snapshots, (strengths) => Math.max(1, countAbove(strengths))).columns;
}
