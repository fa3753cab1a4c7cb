// The API's JSON: a collection is `{ SINGULAR: [...] }` or `{}`, a flag is a string, and what is absent is omitted.

import { PermtreeError } from '../../../base/errors.js';
import { printable, quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';

/** The rows of a collection. Anything else, such as a fault, is an error and not an empty list. */
export function readRows(collection: unknown, key: string, place: string): Row[] {
  if (isRecord(collection)) {
    if (Object.keys(collection).length === 0) return [];
    const rows = collection[key];
    if (Array.isArray(rows)) return Array.from(rows, (row, index) => new Row(row, `${place}: ${key}[${index}]`));
    refuseFault(collection, place);
  }
  throw new PermtreeError('invalid-file', `${place}: expected { "${key}": [...] }, or {} if there are none`);
}

/** Throws if the reply is the API's report of an error. */
export function refuseFault({ detail, reason }: Record<string, unknown>, place: string): void {
  const fault = detail ?? reason;
  if (fault !== undefined) throw new PermtreeError('invalid-file', `${place}: the API refused: ${quote(fault)}`);
}

/** One record of a reply. A field of the wrong type is an error that names its place. */
export class Row {
  readonly #fields: Record<string, unknown>;
  readonly #place: string;

  constructor(fields: unknown, place: string) {
    this.#place = place;
    if (!isRecord(fields)) throw this.invalid(`expected an object, not ${quote(fields)}`);
    this.#fields = fields;
  }

  get id(): string {
    return this.requireText('id');
  }

  text(key: string): string | undefined {
    const value = this.#scalar(key);
    if (value === undefined || typeof value === 'string') return value;
    throw this.invalid(`'${key}' must be a string, not ${quote(value)}`);
  }

  requireText(key: string): string {
    const value = this.text(key);
    if (!value) throw this.invalid(`'${key}' is missing`);
    return value;
  }

  flag(key: string): boolean | undefined {
    const value = this.#scalar(key);
    if (value === undefined || typeof value === 'boolean') return value;
    if (value === 'true' || value === 'false') return value === 'true';
    throw this.invalid(`'${key}' must be "true" or "false", not ${quote(value)}`);
  }

  /** A nested record, such as a reference. */
  child(key: string): Row | undefined {
    const value = this.#fields[key] ?? undefined;
    return value === undefined ? undefined : new Row(value, `${this.#place}.${key}`);
  }

  /** A nested collection, such as `permits`, whose rows are under `singular`. */
  children(key: string, singular: string): Row[] | undefined {
    const value = this.#fields[key] ?? undefined;
    return value === undefined ? undefined : readRows(value, singular, `${this.#place}.${key}`);
  }

  invalid(message: string): PermtreeError {
    return new PermtreeError('invalid-file', `${printable(this.#place)}: ${message}`);
  }

  /** An empty one is absent. XML's empty element arrives as `{}`. */
  #scalar(key: string): unknown {
    const value = this.#fields[key];
    return value === null || value === '' || (isRecord(value) && Object.keys(value).length === 0) ? undefined : value;
  }
}
