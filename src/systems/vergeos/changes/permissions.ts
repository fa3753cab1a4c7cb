// Changes to permissions, and to the rows that they are on. A level that leaves the tables as they are goes to the
// engine, which has the entries of tokens and whatever else a document has added.

import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict, requireSubject, userOfToken } from '../../../core/index.js';
import { tableOf } from '../accounts.js';
import type { Level } from '../model.js';
import { requireLevels } from '../permissions.js';
import type { Records } from '../records.js';
import { ownLevels, requireNoLockout } from '../root.js';
import { requirePath, type Scope } from '../scope.js';
import type { Permission, Row } from '../world.js';

/** Adds levels to those that the subject has on the scope. */
export function grant(records: Records, { to: subject, on, levels }: Permission): void {
  const path = requirePath(on);
  requireLevels(levels);
  const isAccount = records.accounts.get(subject) !== undefined;
  const held = isAccount
    ? levels.filter((level) => records.permissions.levelsOf(subject, path).includes(level))
    : levels;
  records.amend(held.map((role) => ({ op: 'grant', path, subject, role })));
  if (isAccount) records.permissions.add({ subject, path, levels, keys: [] });
  records.rows.note(on);
}

/** Takes back levels that were given on exactly the scope. */
export function revoke(records: Records, { to: subject, on, levels }: Permission): void {
  const { permissions, view } = records;
  const path = requirePath(on);
  if (path === '/' && ownLevels(view, subject).some((level) => levels.includes(level)))
    requireNoLockout(records, subject);
  requireLevels(levels);
  requireSubject(view, subject, 'new');
  const others = levels.filter((level) => !permissions.levelsOf(subject, path).includes(level));
  records.amend(others.map((role) => ({ op: 'revoke', path, subject, role })));
  permissions.remove({ subject, path, levels });
}

/** Gives a row a name, or with `''` takes it away. */
export function nameRow({ rows }: Records, on: Scope, name: string): void {
  rows.put({ ...requireRow(on), name });
}

/** Throws at an account's record, which goes only with its account. */
export function removeRow(records: Records, on: Scope): void {
  const path = requirePath(requireRow(on));
  const subject = records.accounts.at(path);
  if (subject !== undefined) {
    const op = tableOf(subject) === 'users' ? 'removeUser' : 'removeGroup';
    throw conflict(`${path} is the record of ${quote(subject)}, which goes with ${op}`);
  }
  dropRow(records, path);
}

/**
 * Forgets a row and all that anyone has on it, so that a later row with its key inherits nothing. `leaving` is an
 * account that is being removed: the engine drops its entries, and those of its tokens.
 */
export function dropRow(records: Records, path: string, leaving?: string): void {
  const { permissions, rows, view } = records;
  for (const { subject: holder, recorded } of view.entries.cellsOn(path)) {
    const subject = holder.name;
    if (subject === leaving || userOfToken(subject) === leaving) continue;
    const added = recorded.filter(({ role }) => !permissions.levelsOf(subject, path).includes(role as Level));
    records.amend(added.map(({ role }) => ({ op: 'revoke', path, subject, role })));
  }
  for (const permission of permissions.under(path)) permissions.remove(permission);
  rows.remove(path);
}

/** Takes back everything on a scope and below it, as the engine's `removeTree` does: the paths of policies too. */
export function clear(records: Records, on: Scope): void {
  const { accounts, permissions } = records;
  const path = requirePath(on);
  if (on === 'cloud') for (const subject of accounts.keys()) requireNoLockout(records, subject);
  for (const permission of permissions.under(path)) permissions.remove(permission);
  records.amend([{ op: 'removeTree', path }]);
}

function requireRow(on: Scope): Row {
  const path = requirePath(on);
  if (on !== 'cloud' && 'id' in on) return on;
  throw new PermtreeError('invalid-change', `'on' must be one row, such as /vms/7, not ${quote(path)}`);
}
