// The grid's steering vectors, kept for the curvatures that were last used.
import {
  excessPath,
  laneOfChannel,
  receivers,
  rxPlaces,
  transmitters,
  txPlaces,
} from '../../array/assembly/antennas';
import { complex, imaginaryPart, realPart } from '../../numerics/assembly/complex';
import {
  claimLanes,
  cosineOf,
  GROUP_BYTES,
  imOf,
  Lanes,
  put,
  reOf,
  setValue,
  sineOf,
  splat,
  valueAt,
} from '../../numerics/assembly/lanes';

/** The grid's directions, in whole groups, and the step in curvature that warrants a table of its own. */
export declare const directionCount: i32;
declare function directionX(index: i32): f64;
declare function directionZ(index: i32): f64;
declare const curvatureStep: f64;
/** Groups of directions that look alike to the receivers have one column. */
export declare const columnCount: i32;
declare function columnOf(group: i32): i32;

export const FIXED_POINT_ONE = 4096.0;
const TABLES_BYTES: usize = 32 << 20;

const ANTENNAS = transmitters + receivers;
export const ENTRY_BYTES: usize = <usize>ANTENNAS * GROUP_BYTES;
const TABLE_BYTES: usize = <usize>(directionCount >> 2) * ENTRY_BYTES;
const TABLES = <i32>max(1, min(32, TABLES_BYTES / TABLE_BYTES));

/** As x + jz. */
export const directions = claimLanes((directionCount >> 2) * GROUP_BYTES);
for (let at = 0; at < directionCount; at++) setValue(directions, at, complex(directionX(at), directionZ(at)));

export const columns: StaticArray<i32> = new StaticArray<i32>(directionCount >> 2);
for (let group = 0; group < columns.length; group++) columns[group] = columnOf(group);

/** For each four directions, the steering of every transmitter and then of every receiver. */
export class Table {
  readonly entries: Lanes = claimLanes(TABLE_BYTES);
  /** For each column, the receivers' steering again, with each real part and imaginary part in 16 bits. */
  readonly receive: usize = claimLanes(columnCount * receivers * sizeof<v128>());
  step: i32 = -1;

  fill(step: i32): void {
    this.step = step;
    const curvature = splat(step * curvatureStep);
    for (let antenna = 0; antenna < ANTENNAS; antenna++) {
      const place =
        antenna < transmitters
          ? valueAt(txPlaces, laneOfChannel(antenna, 0))
          : valueAt(rxPlaces, antenna - transmitters);
      const x = splat(realPart(place));
      const z = splat(imaginaryPart(place));
      let from = directions;
      for (
        let to = this.entries + antenna * GROUP_BYTES;
        to < this.entries + TABLE_BYTES;
        to += ENTRY_BYTES, from += GROUP_BYTES
      ) {
        const path = excessPath(x, z, reOf(from), imOf(from), curvature);
        put(to, cosineOf(path), sineOf(f32x4.neg(path)));
      }
    }
    for (let group = 0; group < columns.length; group++) {
      let from = this.entries + group * ENTRY_BYTES + transmitters * GROUP_BYTES;
      let to = this.receive + columns[group] * receivers * sizeof<v128>();
      for (let receiver = 0; receiver < receivers; receiver++, from += GROUP_BYTES, to += sizeof<v128>())
        v128.store(to, v128.or(i32x4.shr_u(toHighHalves(reOf(from)), 16), toHighHalves(imOf(from))));
    }
  }
}

function toHighHalves(four: v128): v128 {
  return i32x4.shl(i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(four, splat(FIXED_POINT_ONE)))), 16);
}

const tables = new StaticArray<Table | null>(TABLES);

/** The table that is nearest this curvature. */
export function tableFor(curvature: f64): Table {
  const step = <i32>nearest(curvature / curvatureStep);
  let table = tables[step % TABLES];
  if (!table) tables[step % TABLES] = table = new Table();
  if (table.step !== step) table.fill(step);
  return table;
}
