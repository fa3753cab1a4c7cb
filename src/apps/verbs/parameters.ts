// The parameters of operations. A command line and a request both give them as text.

import { parseBoolean } from '../../base/boolean.js';
import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import type { Catalog, NameKind } from '../../core/index.js';
import { badParameters, type ParameterProblem } from './errors.js';

/** How one parameter is described and parsed. */
export interface Parameter<T = unknown> {
  readonly kind: 'text' | 'list' | 'flag' | 'integer' | 'password';
  readonly description: string;
  readonly optional?: boolean;
  /** The kind of existing thing that a value names. The engine may know that thing by another name. */
  readonly refersTo?: NameKind | 'path';
  /** Whether a value may contain a space, so that a list of such values is split only at commas. */
  readonly mayContainSpace?: (catalog: Catalog) => boolean;
  /** Parses the text, or throws `InvalidValue`. */
  readonly read: (text: string, catalog: Catalog) => T | Promise<T>;
}

/** An operation's parameters, by name. */
export type Parameters = Readonly<Record<string, Parameter>>;
/** The parsed values of the parameters `P`. */
export type Values<P extends Parameters> = {
  readonly [Name in keyof P]: P[Name] extends Parameter<infer T> ? T : never;
};

/** A value that its parameter does not accept. */
export class InvalidValue extends Error {
  readonly explanation: string | undefined;

  constructor(problem: string, explanation?: string) {
    super(problem);
    this.explanation = explanation;
  }
}

/** `parameter`, which may be left out. */
export function optional<T>(parameter: Parameter<T>): Parameter<T | undefined> {
  return { ...parameter, optional: true };
}

/** An optional boolean. */
export function flag(description: string): Parameter<boolean | undefined> {
  const read = (word: string): boolean => {
    const value = parseBoolean(word);
    if (value !== undefined) return value;
    const expected = `expected 0 or 1 (or true, false, yes, no, on, off), not ${quote(word)}`;
    throw new InvalidValue(`type check ('boolean') failed - got ${quote(word)}`, expected);
  };
  return { kind: 'flag', description, optional: true, read };
}

/** A text of at most `maxLength` characters. */
export function text(description: string, maxLength: number = Number.POSITIVE_INFINITY): Parameter<string> {
  const read = (value: string): string => {
    if (value.length > maxLength && [...value].length > maxLength)
      throw new InvalidValue(`value may only be ${maxLength} characters long`);
    if (/\p{Cs}/u.test(value)) throw new InvalidValue('value holds half a surrogate pair');
    return value;
  };
  return { kind: 'text', description, read };
}

/** A text that matches `pattern`. The error states `rule`, and does not repeat the value. */
export function matching(pattern: RegExp, rule: string, description: string): Parameter<string> {
  const read = (value: string): string => {
    if (!pattern.test(value)) throw new InvalidValue(`invalid format - ${rule}`, rule);
    return value;
  };
  return { kind: 'text', description, read };
}

/** A list, split at commas, semicolons or white space. A repeated item counts once. */
export function list(item: Parameter<string>, description: string): Parameter<string[]> {
  const read = (value: string, catalog: Catalog): Promise<string[]> =>
    Promise.all(
      [...new Set(value.split(item.mayContainSpace?.(catalog) ? /\s*,\s*/ : /[,;\s\0]+/))]
        .filter(Boolean)
        .map(async (each) => item.read(each, catalog)),
    );
  return { kind: 'list', description, refersTo: item.refersTo, read };
}

/** Parses `given`. Throws one error that names every invalid parameter. */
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
