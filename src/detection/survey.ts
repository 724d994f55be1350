import type { ComplexMatrix } from '../numerics/matrix.js';
import type { Fitter } from '../pursuit/fit.js';
import type { Radar } from '../radar/radar.js';
import type { GatedWindow } from '../radar/flow.js';
import type { WaveformModel } from '../radar/waveforms/model.js';
import type { Spot } from './cell-reader.js';
import type { Echo } from './echo.js';

export interface Search {
  snapshots: ComplexMatrix;
  subspace: ComplexMatrix;
  interference?: ComplexMatrix;
  noisePower: number;
  leastDrop: number;
}

/** All that the search of one window works with. */
export interface Survey {
  radar: Radar;
  waveform: WaveformModel;
  fitter: Fitter;
  /** The root mean square of the channels' distance from their middle, in wavelengths. */
  spreadWavelengths: number;
  /** What a target must explain, in noise powers. */
  threshold: number;
  window: GatedWindow;
  /** The targets found so far, from the stronger cells. */
  echoes: Echo[];
  /** A spot's snapshots, in a matrix of their own. */
  read(spot: Spot): ComplexMatrix;
  /** The same in a shared matrix, which the next `peek` refills. */
  peek(spot: Spot): ComplexMatrix;
  /** The sines of a cell's targets. */
  search(search: Search): number[];
  /** The energy of the best single direction in one column. */
  strongestBeam(column: ComplexMatrix): number;
}
