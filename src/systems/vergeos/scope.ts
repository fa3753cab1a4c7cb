// Scopes as the engine's paths: `/`, `/TYPE` and `/TYPE/ID`.

import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Field, isRecord } from '../../base/shape.js';
import { segmentsOf } from '../../core/index.js';

/** An object's `$key`, which is unique within its type. `7` and `'7'` are the same. */
export type Id = number | string;

/** The whole cloud, every object of a type such as `vms`, or one object. */
export type Scope = 'cloud' | { readonly type: string } | { readonly type: string; readonly id: Id };

const TYPE = /^[a-z][a-z0-9_]*$/;
// A number has one spelling only, and is never 0, which in VergeOS's tables means every object.
const ID = /^(?!0\d*$)[A-Za-z0-9][\w-]*$/;

const spelt = (pattern: RegExp, value: unknown): boolean =>
  typeof value === 'string' && value.length <= LIMITS.nameLength && pattern.test(value);

/** A scope's type. */
export const typeName: Field = {
  expected: "a table's name in lower case, such as 'vms'",
  accepts: (value) => spelt(TYPE, value),
};

/** A scope's id, or a record's own. */
export const objectId: Field = {
  expected: "a whole number from 1, or a key of letters, digits, '_' and '-'",
  accepts: (value) => (typeof value === 'number' ? Number.isSafeInteger(value) && value > 0 : spelt(ID, value)),
};

/** The path of a scope that is to be stored. Throws if it names nothing. */
export function requirePath(scope: Scope): string {
  const problem = scopeProblem(scope);
  if (problem !== undefined) throw new PermtreeError('invalid-argument', problem);
  return join(scope);
}

/** The path to check. For a type or id that can name nothing it is empty, and so the engine refuses it. */
export function pathToCheck(scope: Scope): string {
  return scopeProblem(scope) === undefined ? join(scope) : '';
}

/** The scope at the normal `path`. */
export function scopeAt(path: string): Scope {
  const [type, id] = segmentsOf(path);
  if (type === undefined) return 'cloud';
  return id === undefined ? { type } : { type, id: normalId(id) };
}

/** Whether the normal `path` is one object's. */
export function isRow(path: string): boolean {
  return path.lastIndexOf('/') > 0;
}

/** A number where the key is one. */
export function normalId(id: Id): Id {
  return /^\d+$/.test(`${id}`) && Number.isSafeInteger(Number(id)) ? Number(id) : id;
}

function join(scope: Scope): string {
  if (scope === 'cloud') return '/';
  return 'id' in scope ? `/${scope.type}/${scope.id}` : `/${scope.type}`;
}

/** What is wrong with the scope's values. A wrong shape is a mistake in the calling code, and throws. */
function scopeProblem(scope: unknown): string | undefined {
  if (scope === 'cloud') return undefined;
  if (!isRecord(scope) || !('type' in scope)) {
    throw new PermtreeError('invalid-argument', `expected 'cloud', { type } or { type, id }, not ${quote(scope)}`);
  }
  for (const name in scope) {
    if (name === 'type' || name === 'id') continue;
    throw new PermtreeError('invalid-argument', `${describeUnknown('field', name, [])}: a scope has 'type' and 'id'`);
  }
  if (!typeName.accepts(scope.type)) return `'type' must be ${typeName.expected}, not ${quote(scope.type)}`;
  // An `id` that is there but undefined must not widen a grant to the whole type.
  if (!('id' in scope) || objectId.accepts(scope.id)) return undefined;
  return `'id' must be ${objectId.expected}, not ${quote(scope.id)}`;
}
