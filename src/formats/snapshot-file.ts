// A file of snapshots and the flags around it, as a problem.
import { existsSync, statSync } from 'node:fs';
import { InputError } from '../input-error.js';
import { adjointOf, type ComplexMatrix, conjugateOf } from '../numerics/matrix.js';
import { wavelengthM } from '../waveforms/radar.js';
import { hasHeights, hasPositions, positionsAmong, readVariables, snapshotsAmong } from './variables.js';

export interface SnapshotFlags {
  positions?: string;
  heights?: string;
  spacing?: number;
  unit?: 'wavelengths' | 'm' | 'mm';
  carrierHz?: number;
  variable?: string;
  channelsIn?: 'rows' | 'columns';
}

/** Positions in a file's own unit, as wavelengths. A header such as `position_mm` names the unit. */
function inWavelengths(
  positions: number[],
  name: string,
  { unit: given, carrierHz }: SnapshotFlags,
): number[] {
  const named = unitIn(name);
  if (named && given && named !== given)
    throw new InputError(`--unit is ${given}, but the positions are named "${name}"`);
  const unit = given ?? named ?? 'wavelengths';
  if ((unit === 'wavelengths') !== (carrierHz === undefined)) {
    throw new InputError(
      carrierHz
        ? '--carrier-hz is for positions in metres: add --unit m or --unit mm'
        : `positions in ${unit} need --carrier-hz`,
    );
  }
  const scale = carrierHz ? (unit === 'mm' ? 1e-3 : 1) / wavelengthM({ carrierHz }) : 1;
  return positions.map((position) => position * scale);
}

const spanOf = (values: number[]): number =>
  values.reduce((most, each) => Math.max(most, each)) - values.reduce((least, each) => Math.min(least, each));

const unitIn = (name: string): string | undefined => /[^a-z](mm|m)[)\]]?$/i.exec(name)?.[1].toLowerCase();

export function readSnapshotFile(
  path: string,
  flags: SnapshotFlags,
): { positions: number[]; heights?: number[]; snapshots: ComplexMatrix; warnings: string[] } {
  const warnings: string[] = [];
  const { spacing, channelsIn } = flags;
  const file = existsSync(path) && statSync(path);
  if (file && file.isFile() && file.size === 0)
    throw new InputError(`${path} is empty: it holds no snapshots`);
  const variables = readVariables(path);
  const matrix = snapshotsAmong(path, variables, flags.variable);
  const { rows, columns } = matrix;
  const [home, beside] =
    flags.positions === undefined
      ? [path, variables]
      : [flags.positions, readVariables(flags.positions, true)];
  const listed =
    flags.positions !== undefined || (spacing === undefined && hasPositions(variables))
      ? positionsAmong(home, beside)
      : undefined;
  if (!listed && spacing === undefined)
    throw new InputError(
      `${path} does not say where its channels are: add --spacing 0.5, or --positions FILE`,
    );
  const count = listed?.positions.length;
  const isTurned =
    columns > 1 && (channelsIn ? channelsIn === 'columns' : count !== rows && count === columns);
  const channels = isTurned ? columns : rows;
  if (count !== undefined && count !== channels) {
    throw new InputError(
      `there are ${count} positions, but ${path} is ${rows} × ${columns}: give one for each channel`,
    );
  }
  if (!channelsIn && columns > 1 && (count === undefined ? rows >= columns : rows === columns)) {
    warnings.push(
      `${path} is read as ${rows} channels × ${columns} snapshots: if it is the other way, add --channels-in columns`,
    );
  }
  const name = listed?.name ?? '';
  const positions = inWavelengths(
    listed?.positions ?? Array.from({ length: channels }, (_, at) => at * (spacing ?? 0)),
    name,
    flags,
  );
  const raised =
    flags.heights !== undefined
      ? positionsAmong(flags.heights, readVariables(flags.heights, true), 'heights')
      : listed && hasHeights(beside, channels)
        ? positionsAmong(home, beside, 'heights')
        : undefined;
  // Heights that name no unit have the positions'.
  const heights = raised && inWavelengths(raised.positions, unitIn(raised.name) ? raised.name : name, flags);
  const span = Math.hypot(spanOf(positions), spanOf(heights ?? [0]));
  if (span / (channels - 1) ** (heights ? 0.5 : 1) < 0.05)
    warnings.push(`the channels span only ${span.toPrecision(2)} wavelengths: is --unit right?`);
  return {
    positions,
    heights,
    snapshots: isTurned ? conjugateOf(adjointOf(matrix)) : matrix,
    warnings,
  };
}
