// Which column of a table holds which quantity, and in what unit.
import { InputError } from '../../input-error.js';
import { oneOf, show } from '../../text/phrases.js';

/** The size of each unit, in the unit that the product uses. Keys are as `keyOf` spells them. */
export type Units = Readonly<Record<string, number>>;

export interface Quantity {
  /** Other programs' names for the column, the surest first. A unit may follow each. */
  aliases?: readonly string[];
  units?: Units;
  /** The product's unit, where its own name for the quantity has none and may be followed by it. */
  ownUnit?: string;
}

export interface Columns<Name extends string> {
  /** Any other columns are ignored. */
  quantities: Readonly<Record<Name, Quantity>>;
  /** The user's own choice of columns, each as `[-]COLUMN[:UNIT]`. */
  chosen?: Partial<Record<Name, string>>;
  /** What is wrong with a table that has only these, if anything. */
  faultOf: (found: Name[]) => string | undefined;
}

export interface Column {
  index: number;
  /** As the header has it. */
  label: string;
  sign: number;
  /** The size of the column's unit. It is absent where nothing states one. */
  unit?: number;
}

export interface Header<Name extends string> {
  columns: Map<Name, Column>;
  /** Why the names make no header. */
  fault?: string;
  /** A quantity that two columns claim with equal right. */
  repeated?: Name;
}

/** Case, spaces and punctuation do not count: `X (m)` is `xM`. */
export const keyOf = (name: string): string =>
  name
    .toLowerCase()
    .replace('m/s', 'mps')
    .replace(/[µμ]/, 'u')
    .replace(/[^\p{L}\d]/gu, '');

export const sizeOf = (unit: string, units: Units = {}): number | undefined =>
  Object.hasOwn(units, keyOf(unit)) ? units[keyOf(unit)] : undefined;

/** Returns a function from the names in a table's header to its columns. */
export function createHeaderReader<Name extends string>({
  quantities,
  chosen = {},
  faultOf,
}: Columns<Name>): (names: string[]) => Header<Name> {
  // Rank 0 is the product's own name for a quantity.
  const spellings = new Map<string, { name: Name; rank: number; unit?: number }>();
  for (const [name, { aliases = [], units = {}, ownUnit }] of Object.entries(quantities) as [
    Name,
    Quantity,
  ][]) {
    aliases.forEach((alias, at) => {
      spellings.set(keyOf(alias), { name, rank: at + 1 });
      for (const [suffix, unit] of Object.entries(units))
        spellings.set(keyOf(alias) + suffix, { name, rank: at + 1, unit });
    });
    spellings.set(keyOf(name), { name, rank: 0, unit: spellings.get(keyOf(name))?.unit });
    if (ownUnit) spellings.set(keyOf(name) + ownUnit, { name, rank: 0, unit: 1 });
  }
  const choices = (Object.entries(chosen) as [Name, string][]).map(([name, text]) => ({
    name,
    ...choiceOf(text, quantities[name].units),
  }));

  function headerOf(names: string[], takesAliases: boolean): Header<Name> {
    const keys = names.map(keyOf);
    const claims = keys.flatMap((key, index) => {
      const label = names[index];
      const spelling = spellings.get(key);
      const taken = choices.filter(({ column }) => keyOf(column) === key);
      if (taken.length === 0)
        return spelling && (takesAliases || spelling.rank === 0)
          ? [{ ...spelling, index, label, sign: 1 }]
          : [];
      return taken.map(({ name, sign, unit }) => {
        const { units } = quantities[name];
        const inName =
          spelling && quantities[spelling.name].units === units
            ? spelling.unit
            : sizeOf(unitAfter(label), units);
        return { name, rank: -1, index, label, sign, unit: unit ?? inName };
      });
    });
    const best = new Map<Name, (typeof claims)[number]>();
    let repeated: Name | undefined;
    for (const claim of claims.sort((a, b) => a.rank - b.rank)) {
      const rival = best.get(claim.name);
      if (!rival) best.set(claim.name, claim);
      else if (rival.rank === claim.rank && (claim.rank === 0 || rival.unit === claim.unit))
        repeated ??= claim.name;
    }
    const lost = choices.find(({ column }) => !keys.includes(keyOf(column)));
    const fault = lost
      ? `no column is named ${show(lost.column)}, which --columns gives for ${lost.name}`
      : faultOf([...best.keys()]);
    return { columns: best, fault, repeated };
  }

  return (names) => {
    // Where the product's own names are enough, a column such as `frame` or `snr` may mean anything.
    const own = headerOf(names, false);
    return own.fault || choices.length > 0 ? headerOf(names, true) : own;
  };
}

/** The last word of a name such as `stamp_ms` or `Rate (km/h)`. */
const unitAfter = (name: string): string => /[\s_([]([^\s_([]{1,20})$/.exec(name.trim())?.[1] ?? '';

function choiceOf(text: string, units: Units = {}): { column: string; sign: number; unit?: number } {
  const [, minus, column, unitName] = /^\s*([-−]?)(.*?)(?::([^:]*))?$/s.exec(text) as (string | undefined)[];
  const unit = unitName === undefined ? undefined : sizeOf(unitName, units);
  if (unitName !== undefined && unit === undefined)
    throw new InputError(
      `--columns has the unit ${show(unitName)} for ${show(column)}: give ${oneOf(Object.keys(units)) || 'none'}`,
    );
  return { column: column ?? '', sign: minus ? -1 : 1, unit };
}
