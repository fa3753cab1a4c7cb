// What VergeOS does when a user or group comes, goes or is renamed.

import { quote } from '../../base/quote.js';
import { conflict, entryOf, requireRecord } from '../../core/index.js';
import { applyDerived } from '../../system-api/world-change.js';
import { bareName } from './accounts.js';
import type { Level } from './model.js';
import type { Records } from './records.js';
import { requireDeletable, requireNoLockout } from './root.js';
import type { Group, User } from './world.js';

/** The most that a new user is given on the cloud, and what each is given on their own record. */
export const DEFAULTS = {
  cloud: ['list', 'read'],
  ownRecord: ['list', 'read', 'modify'],
} as const satisfies Record<string, readonly Level[]>;

export type AddedUser = Pick<User, 'name'> & Partial<Omit<User, 'notRoot'>>;

export function addUser(records: Records, user: AddedUser): void {
  const { name, id = records.rows.nextId('users'), type = 'normal' } = user;
  records.putUser({ ...user, id, type, notRoot: records.root === undefined });
  records.putPermission({ to: name, on: 'cloud', levels: type === 'vdi' ? ['list'] : DEFAULTS.cloud });
  records.putPermission({ to: name, on: { type: 'users', id }, levels: DEFAULTS.ownRecord });
}

export function addGroup(records: Records, group: Group): void {
  const id = group.id ?? (records.keeper === 'operator' ? records.rows.nextId('groups') : undefined);
  records.putGroup({ ...group, id });
  records.memberships.set(group.name, group.members ?? [], true);
}

export function removeUser(records: Records, name: string): void {
  requireDeletable(records, name);
  applyDerived(records.engine, [{ op: 'removeUser', id: name }]);
  forget(records, name);
}

export function removeGroup(records: Records, name: string): void {
  applyDerived(records.engine, [{ op: 'removeGroup', id: name }]);
  forget(records, `@${name}`);
}

export function setEnabled(records: Records, subject: string, enabled: boolean): void {
  if (subject.startsWith('@')) {
    records.memberships.setEnabled(subject.slice(1), enabled);
    return;
  }
  if (!enabled) requireNoLockout(records, subject);
  applyDerived(records.engine, [{ op: 'updateUser', id: subject, enabled }]);
}

/** The engine knows an account by name, so a new name is a new account with all that the old one had. */
export function renameUser(records: Records, name: string, newName: string): void {
  const user = requireRecord(records.view.users, 'user', name);
  applyDerived(records.engine, [{ op: 'addUser', ...user, id: newName }]);
  handOver(records, name, newName);
  applyDerived(records.engine, [{ op: 'removeUser', id: name }]);
  if (records.root === name) records.root = newName;
}

export function renameGroup(records: Records, name: string, newName: string): void {
  const { engine, memberships } = records;
  const group = requireRecord(records.view.groups, 'group', name);
  applyDerived(engine, [{ op: 'addGroup', ...group, id: newName }]);
  memberships.setEnabled(newName, memberships.isEnabled(name));
  memberships.set(newName, memberships.membersOf(name), true);
  handOver(records, `@${name}`, `@${newName}`);
  applyDerived(engine, [{ op: 'removeGroup', id: name }]);
}

function handOver({ engine, view, accounts, memberships, permissions }: Records, subject: string, heir: string): void {
  if (view.tokensOf(subject).length > 0 || view.policies.mentions(subject)) {
    throw conflict(`${quote(bareName(subject))} has tokens or policies in the engine, which a new name would lose`);
  }
  const entries = view.entries
    .cellsOf(view.subjects.obtain(subject))
    .flatMap((cell) => cell.recorded.map((grant) => entryOf(cell.path, cell.subject, grant)));
  applyDerived(
    engine,
    entries.map((entry) => ({ op: 'grant', ...entry, subject: heir })),
  );
  for (const group of memberships.groupsOf(subject)) memberships.set(group, [heir], true);
  memberships.forget(subject);
  permissions.forget(subject, heir);
  const account = accounts.get(subject);
  accounts.remove(subject);
  if (account) accounts.add(heir, account);
}

function forget(records: Records, subject: string): void {
  const record = records.accounts.recordOf(subject);
  if (record) records.dropRow(record);
  records.memberships.forget(subject);
  records.permissions.forget(subject);
  records.accounts.remove(subject);
}
