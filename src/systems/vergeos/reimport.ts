// What tells one account or row of VergeOS from another, and what an operator has told a store about its cloud.

import type { Change, EngineView } from '../../core/index.js';
import { findRecords } from '../../system-api/installation.js';
import { nameAt, pathsNamed } from './names.js';
import { Records } from './records.js';

/** See `System.isSame`. The engine knows an account by its name, and a row by its key. */
export function isSame(before: EngineView, after: EngineView, name: string): boolean {
  const [a, b] = [findRecords(before, Records), findRecords(after, Records)];
  if (a && b && name.startsWith('/')) {
    if (a.accounts.at(name)) return a.accounts.at(name) === b.accounts.at(name);
    const [row, present] = [a.rows.at(name), nameAt(b, name)];
    // An export lists few rows, so one that it lacks is still there unless another has its name.
    return !row?.name || (present ? present === row.name : pathsNamed(b, row.type, row.name).length === 0);
  }
  const [was, is] = [a?.accounts.get(name), b?.accounts.get(name)];
  if (was && is) return agree(was.id, is.id) && agree(was.identity, is.identity);
  // Without its world, a config shows a user's key only by the permission that they have on their own record.
  const record = is && b?.accounts.recordOf(name);
  const [old, present] = [recordsHeld(before, name), record ? [record] : recordsHeld(after, name)];
  return old.length === 0 || present.length === 0 || old.some((path) => present.includes(path));
}

/** See `System.findNewId`. */
export function findNewId(before: EngineView, after: EngineView, user: string): string | undefined {
  const [a, b] = [findRecords(before, Records)?.accounts, findRecords(after, Records)?.accounts];
  const [record, ...others] = a ? [a.recordOf(user)] : recordsHeld(before, user);
  return record && others.length === 0 ? b?.at(record) : undefined;
}

/** See `System.adaptAdditions`. An export names neither the root account nor a table that has no permission. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): readonly Change[] {
  const [a, b] = [findRecords(before, Records), findRecords(after, Records)];
  if (!a || !b) return additions;
  for (const type of a.rows.otherTables()) b.rows.note({ type });
  // A row that a policy names keeps its name, by which a later import sees that it has been made again.
  for (const path of a.rows.paths()) {
    const row = before.policies.byAnchor.under(path).size > 0 && a.rows.at(path);
    if (row && !nameAt(b, path) && isSame(before, after, path)) b.rows.put(row);
  }
  if (a.root !== undefined && after.users.has(a.root) && isSame(before, after, a.root)) b.root ??= a.root;
  return additions;
}

function recordsHeld(view: EngineView, user: string): string[] {
  const paths = view.users.has(user) ? [...(view.subjects.get(user)?.paths ?? [])] : [];
  return paths.filter((path) => path.startsWith('/users/'));
}

function agree<T>(a: T | undefined, b: T | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}
