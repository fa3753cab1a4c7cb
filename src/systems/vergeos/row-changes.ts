// Changes to what the cloud says about its objects: their permissions and their names.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict, isWithin } from '../../core/index.js';
import { applyDerived } from '../../system-api/world-change.js';
import { tableOf } from './accounts.js';
import type { Records } from './records.js';
import { requireNoLockout } from './root.js';
import { isRow, pathOf, type Scope } from './scope.js';
import type { Permission, Row } from './world.js';

export function revoke(records: Records, { to, on, levels }: Permission): void {
  const path = pathOf(on);
  if (path === '/' && records.permissions.levelsOf(to, path).some((level) => levels.includes(level))) {
    requireNoLockout(records, to);
  }
  records.permissions.revoke(to, path, levels);
}

export function nameRow({ rows }: Records, on: Scope, name: string): void {
  rows.put({ ...requireRow(on), name });
}

export function removeRow(records: Records, on: Scope): void {
  const path = pathOf(requireRow(on));
  const subject = records.accounts.at(path);
  if (subject !== undefined) {
    const op = tableOf(subject) === 'users' ? 'removeUser' : 'removeGroup';
    throw conflict(`${path} is the record of ${quote(subject)}, which goes with ${op}`);
  }
  records.dropRow(path);
}

/** Takes back everything on a scope and below it, as the engine's `removeTree` does: the paths of policies too. */
export function clear(records: Records, on: Scope): void {
  const { engine, accounts, permissions } = records;
  const root = pathOf(on);
  if (on === 'cloud') for (const subject of accounts.subjects()) requireNoLockout(records, subject);
  applyDerived(engine, [{ op: 'removeTree', path: root }]);
  const below = isRow(root) ? [root] : permissions.keyedPaths().filter((path) => isWithin(path, root));
  for (const path of below) permissions.revokeAllOn(path);
}

function requireRow(on: Scope): Row {
  const path = pathOf(on);
  if (on !== 'cloud' && 'id' in on) return on;
  throw new PermtreeError('invalid-change', `'on' must be one row, such as /vms/7, not ${quote(path)}`);
}
