import { PermtreeError } from '../../../base/errors.js';
import { printable, quote } from '../../../base/quote.js';
import { type Field, isRecord, text } from '../../../base/shape.js';
import { nameProblem } from '../../../core/index.js';
import { RULES } from '../model.js';
import { objectId } from '../scope.js';

const FLAG: Field = {
  expected: 'true or false',
  accepts: (value) => typeof value === 'boolean' || value === 0 || value === 1,
};

/** One row of an API table. Real rows have many more fields than permissions need, and those are ignored. */
export class ApiRow {
  /** How a message names the row. */
  readonly label: string;
  readonly #fields: Record<string, unknown>;

  constructor(table: string, index: number, fields: unknown) {
    this.#fields = isRecord(fields) ? fields : {};
    const { $key, name } = this.#fields;
    const place = objectId.accepts($key) ? `${table}/${printable(`${$key}`)}` : `${table}[${index}]`;
    this.label = typeof name === 'string' ? `${place} (${quote(name)})` : place;
    if (!isRecord(fields)) throw this.invalid(`expected an object, not ${quote(fields)}`);
  }

  /** The field's value, unchecked. Null counts as missing. */
  peek(name: string): unknown {
    return this.#fields[name] ?? undefined;
  }

  read<T>(name: string, field: Field): T {
    const value = this.peek(name);
    if (value === undefined) throw this.invalid(`'${name}' is missing; ask for it in the request's 'fields'`);
    if (!field.accepts(value)) throw this.invalid(`'${name}' must be ${field.expected}, not ${quote(value)}`);
    return value as T;
  }

  /** As text, since the API gives keys both as numbers and as strings. */
  key(name: string): string {
    return `${this.read(name, objectId)}`;
  }

  flag(name: string): boolean {
    return Boolean(this.read(name, FLAG));
  }

  name(kind: 'user' | 'group'): string {
    const name = this.read<string>('name', text);
    const problem = nameProblem(RULES, kind, name);
    if (problem !== undefined) throw this.invalid(`permtree cannot use this name: ${problem}`);
    return name;
  }

  invalid(problem: string): PermtreeError {
    return new PermtreeError('invalid-file', `${this.label}: ${problem}`);
  }
}
