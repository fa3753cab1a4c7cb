// A strict check of flat records. A misspelt `propagate` or a `'false'` must not fall back to a default that
// allows more. The core does without ajv, which generates code and so fails under a content security policy.

import { refuseIfForeign } from './copies.js';
import { type ErrorCode, PermtreeError } from './errors.js';
import { describeUnknown } from './near-miss.js';
import { quote } from './quote.js';

/** What one field may hold. */
export interface Field {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
  readonly optional?: boolean;
}

/** The fields of a record, by name. */
export type Fields = Readonly<Record<string, Field>>;

export const text: Field = { expected: 'a string', accepts: (value) => typeof value === 'string' };
export const flag: Field = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
export const list: Field = { expected: 'a list', accepts: Array.isArray };
export const record: Field = { expected: 'an object', accepts: isRecord };
export const callable: Field = { expected: 'a function', accepts: (value) => typeof value === 'function' };
export const natural: Field = {
  expected: 'a whole number from 0',
  accepts: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
};
export const texts: Field = listOf(text, 'a list of strings');

/** A list whose every item is an `item`. `expected` describes it in a message. */
export function listOf(item: Field, expected: string): Field {
  // Unlike `every`, `findIndex` visits the holes of a sparse array.
  return { expected, accepts: (value) => Array.isArray(value) && value.findIndex((each) => !item.accepts(each)) < 0 };
}

/** A field that holds one of `values`. */
export function oneOf(...values: readonly unknown[]): Field {
  return { expected: values.map(quote).join(' or '), accepts: (value) => values.includes(value) };
}

/** `field`, which may be left out. */
export function optional(field: Field): Field {
  return { ...field, optional: true };
}

/** Whether `value` is an object, and no array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A function that throws unless its argument has the required `fields`, each of its type, and no others. */
export function shapeCheck(code: ErrorCode, fields: Fields): (value: unknown) => void {
  const named = Object.entries(fields).map(([name, field]) => ({ name, field }));
  const names = new Set(Object.keys(fields));
  return (value) => {
    if (!isRecord(value)) throw new PermtreeError(code, `expected an object, not ${quote(value)}`);
    // Keys are usually in the order of `fields`, and comparing them is quicker than looking them up.
    let index = 0;
    for (const name in value) {
      if (name === named[index++]?.name || names.has(name)) continue;
      throw new PermtreeError(code, describeUnknown('field', name, names));
    }
    for (const { name, field } of named) {
      const given = value[name];
      if (given === undefined ? field.optional : field.accepts(given)) continue;
      refuseIfForeign(given, `'${name}'`);
      const problem = given === undefined ? 'is missing' : `must be ${field.expected}, not ${quote(given)}`;
      throw new PermtreeError(code, `'${name}' ${problem}`);
    }
  };
}

/** A copy of an argument that should be a list, or any other iterable but a string. */
export function listFrom<T>(items: Iterable<T>, what: string): T[] {
  if (typeof items !== 'string' && typeof items?.[Symbol.iterator] === 'function') return [...items];
  throw new PermtreeError('invalid-argument', `expected a list of ${what}, not ${quote(items)}`);
}

/** A property of what may be no record. */
export function getProperty(value: unknown, name: string): unknown {
  return isRecord(value) ? value[name] : undefined;
}
