// Between a world and the records of a cloud.

import { within, withSuggestion } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { sorted } from '../../base/order.js';
import type { Work } from '../../base/work.js';
import { byTreeOrder } from '../../core/index.js';
import { givenFields, throughRecords } from '../../system-api/records.js';
import { type Account, bareName, isGroupSubject } from './accounts.js';
import { requireLevels } from './permissions.js';
import { membershipKey, Records } from './records.js';
import { requirePath, scopeAt } from './scope.js';
import {
  checkGroup,
  checkKeyedPermission,
  checkPermission,
  checkRow,
  checkUser,
  checkWorld,
  type Group,
  type Row,
  type StoredPermission,
  type User,
  type World,
} from './world.js';

/** Throws at the first record that is malformed, or that names an unknown account. */
export function* loadingWorld(world: World): Work<Records> {
  within('world', () => checkWorld(world));
  const { root, users = [], groups = [], permissions = [], rows = [], tables = [] } = world;
  const records = new Records();
  yield* throughRecords('users', users, (user) => {
    checkUser(user);
    records.addAccount('user', user.name, user);
  });
  yield* throughRecords('groups', groups, (group) => {
    checkGroup(group);
    records.addAccount('group', group.name, group);
  });
  // Members come after all groups, because a group may list one that follows it.
  yield* throughRecords('groups', groups, ({ name: group, members = [] }) => {
    for (const member of members) {
      requireAccount(records, member);
      records.memberships.set(membershipKey({ group, member }), { group, member });
    }
  });
  yield* throughRecords('rows', rows, (row) => {
    checkRow(row);
    records.rows.put(row);
  });
  yield* throughRecords('permissions', permissions, (permission) => {
    (permission?.keys === undefined ? checkPermission : checkKeyedPermission)(permission);
    const { to: subject, on, levels, keys = [] } = permission;
    const path = requirePath(on);
    requireLevels(levels);
    requireAccount(records, subject);
    records.permissions.add({ subject, path, levels, keys });
    records.rows.note(on);
  });
  for (const type of tables) records.rows.note({ type });
  records.rows.reserveBelow('users', world.nextUserId ?? 1);
  records.rows.reserveBelow('groups', world.nextGroupId ?? 1);
  if (root !== undefined) requireAccount(records, root, 'user');
  records.root = root;
  return records;
}

/** Sorted throughout, so that equal clouds give equal JSON. */
export function saveWorld(records: Records): World {
  const { root, accounts, rows } = records;
  const subjects = sorted(accounts.keys());
  return givenFields({
    root,
    users: subjects.filter((subject) => !isGroupSubject(subject)).map((name) => saveUser(records, name)),
    groups: subjects.filter(isGroupSubject).map((subject) => saveGroup(records, subject)),
    permissions: subjects.flatMap((subject) => savePermissions(records, subject)),
    rows: [...rows.paths()].sort(byTreeOrder).map((path) => ({ ...(rows.at(path) as Row) })),
    tables: sorted(rows.otherTables()),
    nextUserId: rows.nextId('users'),
    nextGroupId: rows.nextId('groups'),
  });
}

function requireAccount(
  { accounts }: Records,
  subject: string,
  kind = isGroupSubject(subject) ? 'group' : 'user',
): void {
  if (accounts.get(subject) && isGroupSubject(subject) === (kind === 'group')) return;
  const names = accounts.keys();
  if (kind === 'group')
    throw unknownName('unknown-group', kind, bareName(subject), names.filter(isGroupSubject).map(bareName));
  const error = unknownName(
    'unknown-user',
    kind,
    subject,
    names.filter((name) => !isGroupSubject(name)),
  );
  throw withSuggestion(error, accounts.get(`@${subject}`)?.subject);
}

function saveUser({ root, accounts }: Records, name: string): User {
  const { id, identity, type, enabled, notRoot } = accounts.get(name) as Account;
  return givenFields({
    name,
    id,
    identity,
    type,
    enabled,
    notRoot: (root === undefined && notRoot) || undefined,
  }) as User;
}

function saveGroup(records: Records, subject: string): Group {
  const { id, identity, enabled } = records.accounts.get(subject) as Account;
  const name = bareName(subject);
  const members = sorted(records.membersOf(name)).filter((member) => records.accounts.get(member));
  return { name, ...givenFields({ id, identity }), enabled, members };
}

function savePermissions({ permissions }: Records, to: string): StoredPermission[] {
  return permissions
    .givenTo(to)
    .sort((a, b) => byTreeOrder(a.path, b.path))
    .map(({ path, levels, keys }) => ({
      to,
      on: scopeAt(path),
      levels: [...levels],
      ...(keys.length > 0 && { keys: [...keys] }),
    }));
}
