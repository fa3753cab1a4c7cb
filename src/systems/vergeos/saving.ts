// Between a world and the records of a cloud.

import { within } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import type { Work } from '../../base/work.js';
import { byTreeOrder, requireRecord } from '../../core/index.js';
import { givenFields, throughRecords } from '../../system-api/records.js';
import { bareName, tableOf } from './accounts.js';
import type { Records } from './records.js';
import { scopeAt } from './scope.js';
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

/** Fills empty `records`. It adds no defaults. */
export function* loadingWorld(records: Records, world: World): Work {
  within('world', () => checkWorld(world));
  const { root, users = [], groups = [], permissions = [], rows = [], tables = [] } = world;
  yield* throughRecords('users', users, (user) => {
    checkUser(user);
    records.putUser(user);
  });
  // Members come after all groups, because a group may list one that follows it.
  yield* throughRecords('groups', groups, (group) => {
    checkGroup(group);
    records.putGroup(group);
  });
  yield* throughRecords('groups', groups, ({ name, members = [] }) => records.memberships.set(name, members, true));
  yield* throughRecords('rows', rows, (row) => {
    checkRow(row);
    records.rows.put(row);
  });
  yield* throughRecords('permissions', permissions, (permission) => {
    (permission?.keys === undefined ? checkPermission : checkKeyedPermission)(permission);
    records.putPermission(permission);
  });
  for (const type of tables) records.rows.note({ type });
  records.rows.reserveBelow('users', world.nextUserId ?? 1);
  records.rows.reserveBelow('groups', world.nextGroupId ?? 1);
  if (root !== undefined) requireRecord(records.view.users, 'user', root);
  records.root = root;
}

/** Sorted throughout, so that equal clouds give equal JSON. */
export function saveWorld(records: Records): World {
  const { root, accounts, rows, view } = records;
  // A program can take an account out of the engine, past the cloud.
  const subjects = sorted(accounts.subjects()).filter((subject) => view[tableOf(subject)].has(bareName(subject)));
  return givenFields({
    root: subjects.find((subject) => subject === root),
    users: subjects.filter((subject) => tableOf(subject) === 'users').map((name) => userOf(records, name)),
    groups: subjects.filter((subject) => tableOf(subject) === 'groups').map((subject) => groupOf(records, subject)),
    permissions: subjects.flatMap((subject) => permissionsOf(records, subject)),
    rows: [...rows.paths()].sort(byTreeOrder).map((path) => ({ ...(rows.at(path) as Row) })),
    tables: sorted(rows.otherTables()),
    nextUserId: rows.nextId('users'),
    nextGroupId: rows.nextId('groups'),
  });
}

function userOf({ root, accounts, view }: Records, name: string): User {
  const { notRoot, ...account } = accounts.get(name) ?? {};
  const enabled = view.users.get(name)?.enabled;
  return givenFields({ name, ...account, enabled, notRoot: (root === undefined && notRoot) || undefined }) as User;
}

function groupOf({ accounts, memberships }: Records, subject: string): Group {
  const name = bareName(subject);
  const members = sorted(memberships.membersOf(name)).filter((member) => accounts.get(member));
  return { name, ...givenFields(accounts.get(subject) ?? {}), enabled: memberships.isEnabled(name), members };
}

function permissionsOf({ permissions }: Records, to: string): StoredPermission[] {
  return permissions
    .pathsOf(to)
    .sort(byTreeOrder)
    .map((path) => {
      const keys = [...permissions.keysOf(to, path)];
      return { to, on: scopeAt(path), levels: permissions.levelsOf(to, path), ...(keys.length > 0 ? { keys } : {}) };
    });
}
