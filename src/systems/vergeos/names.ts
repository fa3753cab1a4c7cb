// Paths as people type and read them: `/tenants/Acme` for `/tenants/3`. Users and groups have their names in the engine.

import { PermtreeError, within, withSuggestion } from '../../base/errors.js';
import { nearMiss, unknownName } from '../../base/near-miss.js';
import { sorted } from '../../base/order.js';
import { printable, quote } from '../../base/quote.js';
import { type EngineView, isNamed, segmentsOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { ambiguous } from '../../system-api/records.js';
import { bareName } from './accounts.js';
import { KNOWN_TABLES, nounOf, pathMeantBy } from './known-tables.js';
import type { Records } from './records.js';
import { looksLikeKey, type Rows } from './rows.js';
import { requirePath } from './scope.js';

/** The names of a cloud's rows. */
export function createNames(records: Records): Partial<Names> {
  return {
    pathOf: (typed) => requireRowNumber(records.view, resolvePath(records, typed), records.rows),
    requireResource: (path) => requireKnownTable(records.view, path, records.rows),
    path: (path) => shownPath(records, path),
  };
}

/** The path of keys that `typed` spells. `/vms/07` throws: it would inherit from `/vms`, and miss what holds for VM 7. */
export function literalPath(typed: string): string {
  const [type, ...below] = segmentsOf(typed);
  if (type === undefined) return typed;
  return within(`invalid path ${quote(typed)}`, () =>
    requirePath(below.length === 0 ? { type } : { type, id: below.join('/') }),
  );
}

/**
 * The path for `typed`. A key wins over a name. An export lists few rows, so text that looks like a key is taken to
 * exist.
 */
export function resolvePath(records: Records, typed: string): string {
  const [type, ...below] = segmentsOf(typed);
  if (type === undefined) return typed === '' ? typed : '/';
  requireTable(records, type, typed);
  const key = below.join('/');
  if (key === '' || isKey(records, type, key)) return literalPath(typed);
  // A name may hold slashes anywhere.
  const name = typed.slice(typed.indexOf(type) + type.length + 1);
  const exact = pathsNamed(records, type, name);
  const [path, ...others] = exact.length > 0 ? exact : pathsNamed(records, type, key);
  if (path === undefined) throw unknownName('unknown-object', nounOf(type), key, listRowNames(records, type));
  if (others.length === 0) return path;
  throw ambiguous(typed, sorted([path, ...others]), 'key');
}

/** Throws at an unknown table, which would inherit from the cloud and miss the denies on the one that was meant. */
export function requireKnownTable(view: EngineView, path: string, rows?: Rows): void {
  const [type] = segmentsOf(path);
  if (type === undefined || KNOWN_TABLES.has(type) || rows?.hasTable(type) || isNamed(view, `/${type}`)) return;
  const advice = `if VergeOS has it, declare it in a store with the change { op: addTable, name: ${type} }`;
  const error = new PermtreeError('unknown-object', `unknown table ${quote(type)}; ${advice}`);
  throw withSuggestion(error, pathMeantBy(type)?.slice(1) || nearMiss(type, KNOWN_TABLES));
}

/** Returns `path`. Throws if it has a row's name or a volume's own key, since permissions name a row by its number. */
export function requireRowNumber(view: EngineView, path: string, rows?: Rows): string {
  const [type = '', key = '1'] = segmentsOf(path);
  const isKey = /^\d+$/.test(key) || (looksLikeKey(key) && type !== 'volumes');
  if (isKey || rows?.at(path) || isNamed(view, path)) return path;
  const advice = `a permission names a row by its number, so give that${rows ? ' or its name' : ''}`;
  throw new PermtreeError('unknown-object', `unknown ${nounOf(type)} ${quote(key)}; ${advice}`);
}

/** The path that `typed` means, or the reason why it is refused. */
export function tryResolvePath(records: Records, typed: string): string | PermtreeError {
  try {
    return resolvePath(records, typed);
  } catch (error) {
    if (error instanceof PermtreeError) return error;
    throw error;
  }
}

/** With the row's name in place of its key, where that reads back as the same row wherever it is pasted. */
export function shownPath(records: Records, path: string): string {
  const name = nameAt(records, path);
  if (name === undefined || /[/*]/.test(name) || name !== printable(name.trim())) return path;
  const type = path.slice(1, path.lastIndexOf('/'));
  return isKey(records, type, name) || isShared(records, type, name, path) ? path : `/${type}/${name}`;
}

/** The name of the row at the normal `path`, which others may have too. */
export function nameAt({ accounts, rows }: Records, path: string): string | undefined {
  const subject = accounts.at(path);
  return subject === undefined ? rows.at(path)?.name : bareName(subject);
}

/**
 * Throws at an unknown table that resembles a known one. It would get only the cloud's permissions, which could
 * mislead.
 */
function requireTable({ rows }: Records, type: string, typed: string): void {
  if (rows.hasTable(type)) return;
  const meant = pathMeantBy(type.toLowerCase()) ?? nearMiss(type, [...KNOWN_TABLES, ...rows.otherTables()]);
  if (meant === undefined) {
    within(`invalid path ${quote(typed)}`, () => requirePath({ type }));
    return;
  }
  throw withSuggestion(unknownName('unknown-object', 'table', type, []), meant.replace(/^\/(?=.)/, ''));
}

function isKey({ rows }: Records, type: string, text: string): boolean {
  return looksLikeKey(text) || rows.at(`/${type}/${text}`) !== undefined;
}

function isShared(records: Records, type: string, name: string, path: string): boolean {
  return records.rows.named(type, name).size > 1 || pathsNamed(records, type, name).some((other) => other !== path);
}

/** The paths of the rows of `type` that have `name`, an account's record among them. */
export function pathsNamed({ accounts, rows }: Records, type: string, name: string): string[] {
  const record = accounts.recordOf(type === 'groups' ? `@${name}` : name);
  const own = record?.startsWith(`/${type}/`) ? [record] : [];
  return [...new Set([...own, ...rows.named(type, name)])];
}

function listRowNames(records: Records, type: string): string[] {
  const { accounts, rows } = records;
  const paths = [...rows.paths(), ...accounts.keys().flatMap((subject) => accounts.recordOf(subject) ?? [])];
  const table = `/${type}/`;
  return sorted(
    paths.filter((path) => path.startsWith(table)).map((path) => nameAt(records, path) ?? path.slice(table.length)),
  );
}
