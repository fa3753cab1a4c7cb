// The engine's changes, and so the command line's verbs, as VergeOS's own.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { conflict, type Entry, segmentsOf, storedPath } from '../../core/index.js';
import { forPools, refusing, type Verbs } from '../../system-api/define-world.js';
import type { CloudChange } from './changes/change.js';
import { LEVELS } from './model.js';
import { literalPath, resolvePath } from './names.js';
import type { Records } from './records.js';
import { requireNoLockout } from './root.js';
import { isRow, type Scope, scopeAt } from './scope.js';
import type { Permission } from './world.js';

const noRoles = refusing(`VergeOS has no roles; give the levels themselves, as in --roles ${LEVELS.join(',')}`);
const noPools = refusing('VergeOS has no pools or links; give a permission on each row, or on their whole table');

/** VergeOS's changes for each request. */
export const VERBS: Verbs<Records, CloudChange> = {
  grant: (_, entry) => {
    // Nothing is below a row, so there the flag makes no difference.
    if (entry.propagate === false && !isRow(literalPath(entry.path))) {
      throw conflict('a VergeOS permission always covers all that is below it; grant it on single rows instead');
    }
    return [{ op: 'grant', ...toPermission(entry) }];
  },
  revoke: (_, entry) => [{ op: 'revoke', ...toPermission(entry) }],
  addUser: (_, { id: name, enabled = true, groups }) => [
    { op: 'addUser', name, enabled },
    ...memberships('join', groups, name),
  ],
  enable: (_, { id: subject, enabled }) => [{ op: 'setEnabled', subject, enabled }],
  expire: (records, { id, expires }) => {
    if (expires !== 0) requireNoLockout(records, id);
    return undefined;
  },
  addPolicy: (records, { paths }) => {
    for (const glob of paths) if (typeof glob === 'string') requireKeys(records, glob);
    return undefined;
  },
  removeUser: (_, { id: name }) => [{ op: 'removeUser', name }],
  addGroup: (_, { id: name, members = [] }) => [{ op: 'addGroup', name, members }],
  removeGroup: (_, { id: name }) => [{ op: 'removeGroup', name }],
  regroup: (_, { member, join, leave }) => [
    ...memberships('leave', leave, member),
    ...memberships('join', join, member),
  ],
  removeTree: (records, { path }) => {
    const [normal, on] = [literalPath(path), toScope(path)];
    const isObject = isRow(normal) && records.accounts.at(normal) === undefined;
    return [{ op: 'clear', on }, ...(isObject ? [{ op: 'removeRow' as const, on }] : [])];
  },
  move: refusing('VergeOS never changes the key of a row; to rename one, apply { op: nameRow, on, name }'),
  addRole: noRoles,
  updateRole: noRoles,
  removeRole: noRoles,
  ...forPools(noPools),
  link: noPools,
  unlink: noPools,
};

/** A glob is matched against keys, so a deny with a name in it would miss its object. */
function requireKeys(records: Records, glob: string): void {
  const [table = '*', row = '*'] = segmentsOf(glob);
  if (table.includes('*')) return;
  const isPattern = row.includes('*');
  const fixed = isPattern ? `/${table}` : `/${table}/${row}`;
  const meant = resolvePath(records, fixed);
  if (meant !== fixed) throw conflict(`${quote(glob)} is matched against keys, not names; write ${meant}`);
  if (isPattern && /[^\da-f*-]/.test(row))
    throw conflict(`${quote(glob)} is matched against keys, not names; list the rows`);
}

function toScope(path: string): Scope {
  return scopeAt(storedPath(literalPath(path)));
}

function toPermission({ subject, path, role }: Entry): Permission {
  const level = LEVELS.find((each) => each === role);
  if (level === undefined) throw new PermtreeError('unknown-role', describeUnknown('level', role, LEVELS));
  return { to: subject, on: toScope(path), levels: [level] };
}

function memberships(op: 'join' | 'leave', groups: readonly string[], member: string): CloudChange[] {
  return groups.map((group) => ({ op, group, member }));
}
