// The parameters of operations. A command line and a request give them alike, as text.

import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import type { Catalog, NameKind } from '../../core/index.js';
import { badParameters, type ParameterProblem } from './errors.js';

export interface Parameter<T = unknown> {
  readonly kind: 'text' | 'list' | 'flag' | 'integer' | 'password';
  readonly description: string;
  readonly optional?: boolean;
  /** What a value names, if that exists already, and so may have another name in the engine. */
  readonly refersTo?: NameKind | 'path';
  /** Whether a value may hold a space, so that only commas part a list of them. */
  readonly mayContainSpace?: (catalog: Catalog) => boolean;
  /** Throws a `Misfit` if the text is not acceptable. */
  readonly read: (text: string, catalog: Catalog) => T | Promise<T>;
}

export type Parameters = Readonly<Record<string, Parameter>>;
export type Values<P extends Parameters> = {
  readonly [Name in keyof P]: P[Name] extends Parameter<infer T> ? T : never;
};

/** A value that its parameter does not take. */
export class InvalidValue extends Error {
  readonly explanation: string | undefined;

  constructor(problem: string, explanation?: string) {
    super(problem);
    this.explanation = explanation;
  }
}

const FLAGS = new Map([
  ...['1', 'true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['0', 'false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** The truth that a word such as `1` or `off` stands for. */
export function flagOf(word: string): boolean | undefined {
  return FLAGS.get(word.toLowerCase());
}

export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  return { ...parameter, optional: true };
}

export function flag(description: string): Parameter<boolean | undefined> {
  const read = (word: string): boolean => {
    const value = flagOf(word);
    if (value !== undefined) return value;
    const expected = `expected 0 or 1 (or true, false, yes, no, on, off), not ${quote(word)}`;
    throw new InvalidValue(`type check ('boolean') failed - got ${quote(word)}`, expected);
  };
  return { kind: 'flag', description, optional: true, read };
}

export function text(description: string, maxLength: number = Number.POSITIVE_INFINITY): Parameter<string> {
  const read = (value: string): string => {
    if (value.length > maxLength && [...value].length > maxLength)
      throw new InvalidValue(`value may only be ${maxLength} characters long`);
    if (/\p{Cs}/u.test(value)) throw new InvalidValue('value holds half a surrogate pair');
    return value;
  };
  return { kind: 'text', description, read };
}

/** The value is not repeated in the error. */
export function matching(pattern: RegExp, rule: string, description: string): Parameter<string> {
  const read = (value: string): string => {
    if (!pattern.test(value)) throw new InvalidValue(`invalid format - ${rule}`, rule);
    return value;
  };
  return { kind: 'text', description, read };
}

/** Items are parted by commas, semicolons or white space. One that is repeated counts once. */
export function list(item: Parameter<string>, description: string): Parameter<string[]> {
  const read = (value: string, catalog: Catalog): Promise<string[]> =>
    Promise.all(
      [...new Set(value.split(item.mayContainSpace?.(catalog) ? /\s*,\s*/ : /[,;\s\0]+/))]
        .filter(Boolean)
        .map(async (each) => item.read(each, catalog)),
    );
  return { kind: 'list', description, refersTo: item.refersTo, read };
}

/** Throws one error that names every parameter at fault. */
export async function readValues<P extends Parameters>(
  parameters: P,
  given: Readonly<Record<string, string | undefined>>,
  catalog: Catalog,
): Promise<Values<P>> {
  const problems: ParameterProblem[] = Object.keys(given)
    .filter((name) => !Object.hasOwn(parameters, name))
    .map((name) => ({
      // JSON that is sent as a form is one long name, which may hold a password.
      name: /^[\w-]+$/.test(name) ? name : '(a malformed name)',
      problem: `there is no such parameter${didYouMean(name, Object.keys(parameters))}`,
    }));
  const values: Record<string, unknown> = {};
  for (const [name, parameter] of Object.entries(parameters)) {
    const value = given[name];
    try {
      if (value !== undefined) values[name] = await parameter.read(value, catalog);
      else if (!parameter.optional)
        throw new InvalidValue('property is missing and it is not optional', 'it is required');
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      problems.push({ name, problem: error.message, explanation: error.explanation });
    }
  }
  if (problems.length > 0) throw badParameters(...problems);
  return values as Values<P>;
}
