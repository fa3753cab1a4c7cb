// What VergeOS does with users, groups and memberships. A change that leaves the tables as they are goes to the engine,
// which knows tokens and whatever else a document has added, and names what is unknown.

import { quote } from '../../../base/quote.js';
import { conflict, type Entry, requireRecord, requireSubject, toEntry } from '../../../core/index.js';
import { alreadyExists } from '../../../system-api/records.js';
import { bareName, isGroupSubject } from '../accounts.js';
import type { Level } from '../model.js';
import { type Membership, membershipKey, type Records } from '../records.js';
import { requireDeletable, requireNoLockout } from '../root.js';
import type { Group } from '../world.js';
import type { AddedUser } from './change.js';
import { dropRow, grant } from './permissions.js';

/** The most that a new user is given on the cloud, and what each is given on their own record. */
export const DEFAULTS = {
  cloud: ['list', 'read'],
  ownRecord: ['list', 'read', 'modify'],
} as const satisfies Record<string, readonly Level[]>;

/** The user gets the default permissions of their type. */
export function addUser(records: Records, user: AddedUser): void {
  const { name, id = records.rows.nextId('users'), type = 'normal' } = user;
  records.addAccount('user', name, { ...user, id, type, notRoot: records.root === undefined });
  grant(records, { to: name, on: 'cloud', levels: type === 'vdi' ? ['list'] : DEFAULTS.cloud });
  grant(records, { to: name, on: { type: 'users', id }, levels: DEFAULTS.ownRecord });
}

/** The group starts with no permissions. */
export function addGroup(records: Records, group: Group): void {
  const id = group.id ?? (records.isLiteral ? undefined : records.rows.nextId('groups'));
  records.addAccount('group', group.name, { ...group, id });
  for (const member of group.members ?? []) setMember(records, { group: group.name, member }, true);
}

/** Its memberships and permissions go with it, and so do all permissions on its record. */
export function removeAccount(records: Records, kind: 'user' | 'group', name: string): void {
  if (kind === 'user') requireDeletable(records, name);
  const subject = requireAccount(records, kind, name);
  const record = records.accounts.recordOf(subject);
  if (record) dropRow(records, record, subject);
  forget(records, subject);
}

/** Puts a member in a group, or takes them out. */
export function setMember(records: Records, membership: Membership, present: boolean): void {
  const { accounts, memberships, view } = records;
  const { group, member } = membership;
  const key = membershipKey(membership);
  const isOutside = present && !(accounts.get(`@${group}`) && accounts.get(member));
  if (records.isEnabled(group) && (isOutside || memberships.has(key) === present)) {
    records.amend([{ op: present ? 'addMember' : 'removeMember', group, member }]);
    return;
  }
  if (!accounts.get(member)) requireSubject(view, member, 'new');
  if (present && view.tokens.has(member))
    throw conflict(`${quote(member)} is a token, and a token belongs to no group`);
  if (present) memberships.set(key, membership);
  else memberships.delete(key);
}

/** A disabled account keeps its permissions and memberships. */
export function setEnabled(records: Records, subject: string, enabled: boolean): void {
  const { accounts, view } = records;
  const account = accounts.get(subject);
  const isChanged = account && account.enabled !== enabled;
  if (isChanged) accounts.set(subject, { ...account, enabled });
  if (!isGroupSubject(subject)) {
    if (!enabled) requireNoLockout(records, subject);
    if (!isChanged) records.amend([{ op: 'updateUser', id: subject, enabled }]);
    return;
  }
  const group = requireRecord(view.groups, 'group', bareName(subject)).id;
  for (const member of enabled ? [] : view.subjects.membersOf(subject)) {
    if (records.memberships.has(membershipKey({ group, member }))) continue;
    records.amend([{ op: 'removeMember', group, member }]);
    if (account) setMember(records, { group, member }, true);
  }
}

/** The engine knows an account by its name, so a new name is a new account with all that the old one had. */
export function renameAccount(records: Records, kind: 'user' | 'group', name: string, newName: string): void {
  const { accounts, permissions, view } = records;
  const subject = requireAccount(records, kind, name);
  const renamed = kind === 'user' ? newName : `@${newName}`;
  if (renamed === subject) throw alreadyExists(`${kind} ${quote(name)}`);
  const account = accounts.get(subject);
  const given = permissions.givenTo(subject);
  const memberships = listMemberships(records, subject);
  const added = listAddedEntries(records, subject);

  forget(records, subject);
  if (account) records.addAccount(kind, newName, account);
  if (view.tokensOf(subject).length > 0 || view.policies.mentions(subject)) {
    throw conflict(`${quote(name)} has tokens or policies in the engine, which a new name would lose`);
  }
  records.amend([
    kind === 'user'
      ? { op: account ? 'updateUser' : 'addUser', ...view.users.get(name), id: newName }
      : { op: account ? 'updateGroup' : 'addGroup', ...view.groups.get(name), id: newName },
    ...added.map((entry) => ({ op: 'grant', ...entry, subject: renamed }) as const),
  ]);
  for (const permission of given) permissions.add({ ...permission, subject: renamed });
  const rename = (each: string): string => (each === subject ? renamed : each);
  for (const { group, member } of memberships) {
    setMember(records, { group: bareName(rename(`@${group}`)), member: rename(member) }, true);
  }
  if (records.root === subject) records.root = newName;
}

/** The subject of a user or group that the engine has. */
function requireAccount({ view }: Records, kind: 'user' | 'group', name: string): string {
  return kind === 'user' ? requireRecord(view.users, kind, name).id : `@${requireRecord(view.groups, kind, name).id}`;
}

/** The entries of `subject` that no permission stands for. */
function listAddedEntries({ permissions, view }: Records, subject: string): Entry[] {
  const isTranslated = ({ path, role, propagate, expires }: Entry): boolean =>
    !!propagate && !expires && permissions.levelsOf(subject, path).includes(role as Level);
  return view.entries
    .cellsOf(view.subjects.getOrEmpty(subject))
    .flatMap((cell) => cell.recorded.map((each) => toEntry(cell.path, cell.subject, each)))
    .filter((entry) => !isTranslated(entry));
}

/** Those in which `subject` is the member or the group, in the tables or in the engine. */
function listMemberships(records: Records, subject: string): Membership[] {
  const { subjects } = records.view;
  const groups = [
    ...records.groupsOf(subject),
    ...(subjects.get(subject)?.groups ?? []).map(({ name }) => bareName(name)),
  ];
  const members = isGroupSubject(subject)
    ? [...records.membersOf(bareName(subject)), ...subjects.membersOf(subject)]
    : [];
  return [
    ...Array.from(new Set(groups), (group) => ({ group, member: subject })),
    ...Array.from(new Set(members), (member) => ({ group: bareName(subject), member })),
  ];
}

function forget(records: Records, subject: string): void {
  const { accounts, memberships, permissions } = records;
  for (const membership of listMemberships(records, subject)) memberships.delete(membershipKey(membership));
  for (const permission of permissions.givenTo(subject)) permissions.remove(permission);
  if (accounts.get(subject)) accounts.delete(subject);
  else records.amend([{ op: isGroupSubject(subject) ? 'removeGroup' : 'removeUser', id: bareName(subject) }]);
}
