// Each parameter's slope as a sum of terms. Which there are depends on what the radar can measure.
import { spreadX, spreadZ } from '../../array/assembly/antennas';
import { complex } from '../../numerics/assembly/complex';
import { isMixed } from '../../waveforms/assembly/slow-time';
import { dopplerBins, SEARCH_MISMATCH, snapshots, waveform } from './shape';
import { Parameter } from './target';

/** With more Doppler bins than this, the transmitters' own phases barely change within one. */
const FINE_DOPPLER_BINS = 32;
/** In wavelengths. Nothing crosses enough of a smaller array's beam within one snapshot to show. */
const LEAST_DRIFTING_SPREAD = 2.0;

/** Whether aliases differ along range, as under a code, by more than the search can pass over. */
export const IS_RESHAPED: bool = waveform.aliasMismatch > SEARCH_MISMATCH;

export enum Plane {
  Value,
  ByPeak,
  ByDoppler,
  ByX,
  ByZ,
}
export const PLANES = 5;

/** A plane times K, or times K′. The first is the response itself. */
class Basis {
  constructor(
    readonly plane: Plane,
    readonly isSlope: bool,
  ) {}
}

/** A part of one parameter's slope: gain × factor × a basis, and times the snapshot's time if `isTimed`. */
export class Term {
  constructor(
    readonly parameter: Parameter,
    readonly basis: i32,
    readonly isTimed: bool,
    readonly factor: v128,
  ) {}
}

export const bases: Array<Basis> = [new Basis(Plane.Value, false)];
export const terms: Array<Term> = new Array<Term>();

function addTerm(parameter: Parameter, plane: Plane, isSlope: bool, isTimed: bool, factor: v128): void {
  let basis = 0;
  while (basis < bases.length && (bases[basis].plane !== plane || bases[basis].isSlope !== isSlope)) basis++;
  if (basis === bases.length) bases.push(new Basis(plane, isSlope));
  terms.push(new Term(parameter, basis, isTimed, factor));
}

function addDirection(parameter: Parameter, drift: Parameter, plane: Plane, spread: f64): void {
  if (spread === 0) return;
  addTerm(parameter, plane, false, false, complex(1, 0));
  // A chirp that holds several transmitters has no one drift.
  if (isMixed) return;
  if (snapshots > 1) addTerm(drift, plane, false, true, complex(1, 0));
  else if (dopplerBins > 2 && spread > LEAST_DRIFTING_SPREAD)
    addTerm(drift, plane, true, false, complex(0, -1 / (2 * Math.PI)));
}

// These two are the indexes of the bases that the terms after them add.
export const BY_PEAK: i32 = bases.length;
addTerm(Parameter.Peak, Plane.ByPeak, false, false, complex(1, 0));
if (dopplerBins > 1) addTerm(Parameter.Doppler, Plane.Value, true, false, complex(1, 0));
export const BY_DOPPLER: i32 = bases.length;
if (dopplerBins < FINE_DOPPLER_BINS || IS_RESHAPED)
  addTerm(Parameter.Doppler, Plane.ByDoppler, false, false, complex(1, 0));
addDirection(Parameter.X, Parameter.DriftX, Plane.ByX, spreadX);
addDirection(Parameter.Z, Parameter.DriftZ, Plane.ByZ, spreadZ);
if (snapshots > 2 && dopplerBins > 2) addTerm(Parameter.Acceleration, Plane.Value, true, true, complex(1, 0));
