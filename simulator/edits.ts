import type { TargetConfig } from '../src/config/simulator.js';

/** Changes to a running scene. They are plain data, so that the thread that makes the pulses can have them too. */
export interface SceneEdits {
  /** Added to every target's SNR. */
  snrOffsetDb: number;
  added: { id: number; target: TargetConfig }[];
  /** Ids. A random target that is removed has no successor. */
  removed: number[];
}

export const NO_EDITS: SceneEdits = { snrOffsetDb: 0, added: [], removed: [] };
