// The work of one search or fit, in complex multiplications. Counting them, not time, gives every machine the same answer.
import type { Workspace } from '../numerics/workspace.js';

/** Past this many steps, a few seconds' work, a search stops improving its answer. */
export const SEARCH_STEPS = 4e9;
/** The last fit, and a search in real time, stop sooner. */
export const FIT_STEPS = 1.5e9;

const PROGRESS_STEPS = 1000;

export class Effort {
  steps = 0;
  /** Hears what share is done, of a tree whose size the user gave, or else of the search's limit of work. */
  onProgress?: (share: number) => void;
  #allowed = Infinity;
  #plannedNodes?: number;
  #nodes = 0;

  /** `plannedNodes` were asked for, so they count as progress and not as steps. */
  start(allowed: number, plannedNodes?: number): void {
    this.steps = this.#nodes = 0;
    this.#allowed = allowed;
    this.#plannedNodes = plannedNodes;
  }

  /** Whether to do only what an answer cannot do without. */
  get isSpent(): boolean {
    return this.steps > this.#allowed;
  }

  spend(steps: number): void {
    this.steps += steps;
  }

  spendOnNode(steps: number): void {
    if (this.#plannedNodes === undefined) {
      this.spend(steps);
      this.onProgress?.(Math.min(1, this.steps / this.#allowed));
    } else if (++this.#nodes % Math.ceil(this.#plannedNodes / PROGRESS_STEPS) === 0)
      this.onProgress?.(Math.min(1, this.#nodes / this.#plannedNodes));
  }
}

const createEffort = (): Effort => new Effort();

export const effortOf = (workspace: Workspace): Effort => workspace.part(createEffort);
