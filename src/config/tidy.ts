// Brings what people type to the form that a schema names. What it cannot place is left for the check to explain.
import { z } from 'zod';
import { InputError } from '../input-error.js';
import { show } from '../text/phrases.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** A number written with a decimal point or comma, or else NaN. */
export function numberIn(text: string): number {
  const plain = text.trim().replace('−', '-').replace(',', '.');
  return plain.length < 400 && NUMBER.test(plain) ? Number(plain) : NaN;
}

/** Keys and choices in any letter case, decimal commas, and lists of numbers parted by semicolons. */
export function tidy(schema: z.core.$ZodType, value: unknown): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return tidy(schema.unwrap(), value);
  }
  if (schema instanceof z.ZodUnion)
    return schema.options.reduce((tidied, option) => tidy(option, tidied), value);
  if (schema instanceof z.ZodArray || schema instanceof z.ZodTuple) {
    const element = schema instanceof z.ZodArray ? schema.element : schema.def.items[0];
    const list = typeof value === 'string' && value.includes(';') ? value.split(';').map(numberIn) : value;
    return Array.isArray(list) && !list.includes(NaN) ? list.map((entry) => tidy(element, entry)) : value;
  }
  if (typeof value === 'string') return tidyText(schema, value);
  if (!(schema instanceof z.ZodObject) || typeof value !== 'object' || !value || Array.isArray(value))
    return value;
  const shape = schema.shape as Record<string, z.core.$ZodType>;
  const names = new Map(Object.keys(shape).map((name) => [name.toLowerCase(), name]));
  const tidied = new Map<string, unknown>();
  for (const [key, entry] of Object.entries(value)) {
    const name = names.get(key.toLowerCase());
    if (tidied.has(name ?? key)) throw new InputError(`${name} is given twice, in different letter case`);
    tidied.set(name ?? key, name ? tidy(shape[name], entry) : entry);
  }
  return Object.fromEntries(tidied);
}

function tidyText(schema: z.core.$ZodType, text: string): unknown {
  if (schema instanceof z.ZodNumber && text.includes(',') && !Number.isNaN(numberIn(text))) {
    if (!/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return numberIn(text);
    throw new InputError(
      `${show(text)} could be ${text.replace(',', '')} or ${numberIn(text)}: write one of those`,
    );
  }
  const choices =
    schema instanceof z.ZodEnum ? schema.options : schema instanceof z.ZodLiteral ? [...schema.values] : [];
  return choices.find((choice) => choice === text.trim().toLowerCase()) ?? text;
}
