// What tells one account or row of VergeOS from another, and what an operator has told a store about its cloud.

import type { Change } from '../../engine/change.js';
import type { State } from '../../engine/state/state.js';
import { installationOf } from '../installation.js';
import type { CloudInstallation } from './installation.js';
import { nameAt } from './names.js';
import type { Records } from './records.js';

/** See `System.isSame`. The engine knows an account by its name, and a row by its key. */
export function isSame(before: State, after: State, name: string): boolean {
  const [a, b] = [recordsOf(before), recordsOf(after)];
  if (a && b && name.startsWith('/')) {
    return a.accounts.at(name) ? a.accounts.at(name) === b.accounts.at(name) : agree(nameAt(a, name), nameAt(b, name));
  }
  const [was, is] = [a?.accounts.get(name), b?.accounts.get(name)];
  if (was && is) return agree(was.id, is.id) && agree(was.identity, is.identity);
  // Without its world, a config shows a user's key only by the permission that they have on their own record.
  const [old, present] = [recordsHeld(before, name), recordsHeld(after, name)];
  return old.length === 0 || present.length === 0 || old.some((path) => present.includes(path));
}

/** See `System.adaptAdditions`. An export names neither the root account nor a table that has no permission. */
export function adaptAdditions(before: State, after: State, additions: readonly Change[]): readonly Change[] {
  const [a, b] = [recordsOf(before), recordsOf(after)];
  if (!a || !b) return additions;
  for (const type of a.rows.otherTables()) b.rows.note({ type });
  if (a.root !== undefined && after.users.has(a.root) && isSame(before, after, a.root)) b.root ??= a.root;
  return additions;
}

function recordsOf(state: State): Records | undefined {
  return (installationOf(state) as CloudInstallation | undefined)?.records;
}

function recordsHeld(state: State, user: string): string[] {
  const paths = state.users.has(user) ? [...(state.subjects.get(user)?.paths ?? [])] : [];
  return paths.filter((path) => path.startsWith('/users/'));
}

function agree<T>(a: T | undefined, b: T | undefined): boolean {
  return a === undefined || b === undefined || a === b;
}
