import { azimuthDegOf } from '../../array/angles.js';

/** A wide search scores thousands of supports, and a picture of them shows nothing. */
const MAX_NODES = 160;

export interface TreeNode {
  /** An index into the tree; the root has -1. */
  parent: number;
  /** The direction that this node adds. The root has none. */
  sine?: number;
  /** Absent where it is 0. */
  elevationDeg?: number;
  /** The share of the cell's energy that is still unexplained. */
  unexplained: number;
  winning: boolean;
}

/** Keeps the nodes of a search, each of which comes as a path from the root, to be shown as a tree. */
export class SearchTrace {
  readonly #nodes: (TreeNode & { z: number })[] = [{ parent: -1, unexplained: 1, winning: true, z: 0 }];
  readonly #path = [0];

  add(depth: number, { x: sine, z }: { x: number; z: number }, unexplained: number): void {
    this.#path.length = depth;
    const parent = this.#path[depth - 1];
    const known = this.#nodes.findIndex(
      (node) => node.parent === parent && node.sine === sine && node.z === z,
    );
    this.#path.push(
      known >= 0 ? known : this.#nodes.push({ parent, sine, z, unexplained, winning: false }) - 1,
    );
  }

  /** Marks the path that has these directions. */
  treeOf(winner: { x: number; z: number }[]): TreeNode[] {
    const nodes = this.#nodes;
    const follow = (parent: number, depth: number): boolean =>
      depth === winner.length ||
      nodes.some(
        (node, at) =>
          node.parent === parent &&
          node.sine === winner[depth].x &&
          node.z === winner[depth].z &&
          (node.winning = follow(at, depth + 1)),
      );
    follow(0, 0);
    const indexes = new Map([[-1, -1]]);
    return nodes.flatMap(({ parent, sine, z, unexplained, winning }, at) => {
      if (!indexes.has(parent) || (!winning && indexes.size > MAX_NODES)) return [];
      indexes.set(at, indexes.size - 1);
      const direction = { ...(at > 0 && { sine }), ...(z !== 0 && { elevationDeg: azimuthDegOf(z) }) };
      return [{ parent: indexes.get(parent)!, ...direction, unexplained, winning }];
    });
  }
}
