// The library. Every name here is kept for good, so add one only when users need it.
export { InputError } from './input-error.js';

export { createSolver, type Solver } from './solver.js';
export type { ArrayOptions } from './config/array.js';
export type { ComplexRows } from './config/matrix.js';
export type { SolveOptions } from './config/search.js';
export type { ComplexMatrix } from './numerics/matrix.js';
export type { Direction, Solution } from './pursuit/solution.js';

export { type Condition, createGuarantees, type Figure, type Guarantees } from './certifier.js';

export { pipeline } from './pipeline.js';
export { demix } from './stages/demix.js';
export { window } from './stages/window.js';
export { subspace } from './stages/subspace.js';
export { detect } from './stages/detect.js';
export { track } from './stages/track.js';
export type { RadarSettings } from './config/radar.js';
export type { Settings } from './config/schema.js';
export type { Radar } from './waveforms/radar.js';
export type {
  CellWindow,
  DetectedWindow,
  Detection,
  Frame,
  GatedWindow,
  Health,
  Pulse,
  RangeProfile,
  Track,
} from './flow.js';

export { openRecording, type Recording } from './sources/recording.js';
export { openSimulation } from './sources/simulator.js';

export { type RadarServer, radarWarnings, serve, type ServeOptions } from './runtime/commands/serve.js';
export { createProbe, type Probe } from './runtime/runner/probe.js';
