import { directionOf } from '../array/angles.js';
import { gridAtoms } from '../array/atoms.js';
import { isPlanar, virtualHeights, virtualPositions } from '../array/geometry.js';
import { lineManifold } from '../array/manifold.js';
import { planeManifold } from '../array/plane.js';
import { searchFor } from '../baselines/index.js';
import type { Method } from '../baselines/names.js';
import type { ComplexMatrix } from '../numerics/matrix.js';
import { Workspace } from '../numerics/workspace.js';
import { pursue } from '../pursuit/pursue.js';
import { signalSubspace } from '../numerics/components.js';
import type { Radar } from '../waveforms/radar.js';

type Search = (
  snapshots: ComplexMatrix,
  noisePower: number,
  leastDrop: number,
) => { directions: { x: number; z: number }[]; nodes: number };

export type BaselineSearch = Search & { heldBytes: () => number };

/** A baseline in MBMP's place. It takes waves to be plane, and the fit that follows does not. */
export function createBaselineSearch(
  radar: Radar,
  method: Method,
  falseAlarmRate: number,
  isHurried?: () => boolean,
): BaselineSearch {
  const positions = virtualPositions(radar);
  const manifold = isPlanar(radar)
    ? planeManifold(positions, virtualHeights(radar))
    : lineManifold(gridAtoms(positions));
  const workspace = new Workspace();
  const search = searchFor(method, isHurried);
  const searchCell: Search = (snapshots, noisePower, leastDrop) => {
    const subspace = signalSubspace(workspace, snapshots, noisePower);
    const options = { search, subspace, noisePower, leastDrop, falseAlarmRate, isRealTime: true };
    const { parameters, nodes } = pursue(workspace, manifold, snapshots, options);
    const axes = manifold.axes.length;
    const directions = Array.from({ length: parameters.length / axes }, (_, at) => {
      const { azimuthDeg = 0, elevationDeg = 0 } = manifold.bearingOf(
        parameters.slice(at * axes, (at + 1) * axes),
      );
      return directionOf(azimuthDeg, elevationDeg);
    });
    return { directions, nodes };
  };
  const atomBytes = 'vectors' in manifold.atoms ? 2 * manifold.atoms.vectors.re.byteLength : 0;
  return Object.assign(searchCell, { heldBytes: () => atomBytes + workspace.bytes });
}
