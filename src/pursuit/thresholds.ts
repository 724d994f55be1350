// What one more atom must explain, so that noise alone gives it with a set chance wherever it is sought.
import {
  betaLogDensity,
  betaLogTail,
  crossing,
  riceLogChance,
  riceThreshold,
  type SearchSpace,
} from '../numerics/tails.js';
import type { Workspace } from '../numerics/workspace.js';
import type { Manifold } from '../array/manifold.js';

const MAX_REMEMBERED = 4096;

const roundedUp = (value: number): number => 1.05 ** Math.ceil(Math.log(value) / Math.log(1.05));

/** Thresholds by the view's size and the rate, and those of the manifold that was used last. */
const createCache = (): { byView: Map<string, number>; last?: Thresholds } => ({ byView: new Map() });

export function thresholdsFor(workspace: Workspace, manifold: Manifold): Thresholds {
  const cache = workspace.part(createCache);
  if (cache.last?.manifold !== manifold) cache.last = new Thresholds(manifold, cache.byView);
  return cache.last;
}

export class Thresholds {
  readonly manifold: Manifold;
  /** Its sizes are rounded up, so that like arrays share thresholds. */
  readonly #space: SearchSpace;
  readonly #byView: Map<string, number>;
  /** The same by numbers alone: a text key costs more than a node. */
  readonly #byRate = new Map<number, Map<number, number>>();

  constructor(manifold: Manifold, byView: Map<string, number>) {
    this.manifold = manifold;
    this.#byView = byView;
    const axesRadians = manifold.axes.map(({ radiansPerUnit, step, count }) =>
      roundedUp(1e-3 + (count > 1 ? radiansPerUnit * step * (count - 1) : radiansPerUnit)),
    );
    const gridAtoms = manifold.isContinuous ? undefined : manifold.count;
    this.#space = { axesRadians, share: roundedUp(manifold.region?.share ?? 1), gridAtoms };
  }

  /** The reduction in the residual's energy, in noise powers. */
  overNoise(snapshots: number, rate: number): number {
    return this.#remember(rate, -snapshots, () => riceThreshold(snapshots, this.#space, rate));
  }

  /** The reduction as a share of the residual's energy, which lies in `free` channels, when the noise is not known. */
  shareOfResidual(snapshots: number, free: number, rate: number): number {
    if (free < 2) return 1;
    const rest = (free - 1) * snapshots;
    const chance = (share: number): number =>
      riceLogChance(
        this.#space,
        betaLogTail(snapshots, rest, share),
        betaLogDensity(snapshots, rest, share) +
          Math.log((share * (1 - share)) / (Math.PI * (rest - 0.5))) / 2,
      );
    return this.#remember(rate, snapshots * 2 ** 13 + free, () =>
      crossing(chance, Math.log(rate), 1 / free, 1),
    );
  }

  #remember(rate: number, size: number, find: () => number): number {
    const [byView, byRate] = [this.#byView, this.#byRate];
    const known = byRate.get(rate)?.get(size);
    if (known !== undefined) return known;
    const key = `${Object.values(this.#space).join()} ${rate} ${size}`;
    const value = byView.get(key) ?? find();
    const bySize = byRate.get(rate) ?? new Map<number, number>();
    for (const kept of [byView, byRate, bySize]) if (kept.size === MAX_REMEMBERED) kept.clear();
    byView.set(key, value);
    byRate.set(rate, bySize.set(size, value));
    return value;
  }
}
