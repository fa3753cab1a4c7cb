import { PermtreeError } from '../../../base/errors.js';
import { unknownName } from '../../../base/near-miss.js';
import { sorted } from '../../../base/order.js';
import { quote } from '../../../base/quote.js';
import { conflict, EVERYONE, requireFree } from '../../../core/index.js';
import { alreadyExists } from '../../../system-api/records.js';
import { findSubject } from '../names.js';
import type { Records } from '../records.js';
import { EVERYONE_GROUP, toPrincipal } from '../world.js';
import type { FieldsOf } from './change.js';
import { addIdentity, removeIdentity } from './objects.js';
import { removePermissions } from './permissions.js';

/** Users and groups share one set of names. */
export function addUser(records: Records, { name, uuid, groups = [], enabled }: FieldsOf<'addUser'>): void {
  if (name === EVERYONE_GROUP || records.groups.has(name)) throw nameTaken('group', name);
  requireFree(records.users, 'user', name);
  addIdentity(records, { kind: 'user', id: name, uuid });
  records.users.set(name, { id: name, groups: requireGroups(records, groups) });
  if (enabled === false) records.amend([{ op: 'updateUser', id: name, enabled }]);
}

/** It also ends a membership that only a document's additions have given. */
export function setGroups(records: Records, fields: FieldsOf<'setGroups'>): void {
  const id = requireUser(records, fields.user);
  const groups = requireGroups(records, fields.groups);
  for (const { name } of records.view.subjects.get(id)?.groups ?? []) {
    const group = toPrincipal(name);
    const isAdded = !records.usersByGroup.get(group).has(id);
    if (isAdded && !groups.includes(group)) records.amend([{ op: 'removeMember', group, member: id }]);
  }
  records.users.set(id, { id, groups });
}

/** Their permissions go with them. */
export function removeUser(records: Records, { name }: FieldsOf<'removeUser'>): void {
  const id = requireUser(records, name);
  removePermissions(records, records.permissionsByPrincipal.get(id));
  removeIdentity(records, 'user', id);
  records.users.delete(id);
}

/** Users and groups share one set of names. */
export function addGroup(records: Records, { name, uuid }: FieldsOf<'addGroup'>): void {
  if (name === EVERYONE_GROUP || records.groups.has(name)) throw alreadyExists(`group ${quote(name)}`);
  if (records.users.has(name)) throw nameTaken('user', name);
  addIdentity(records, { kind: 'group', id: name, uuid });
  records.groups.set(name, name);
}

/** Its permissions and memberships go with it. */
export function removeGroup(records: Records, { name }: FieldsOf<'removeGroup'>): void {
  const id = requireGroup(records, name);
  if (id === EVERYONE_GROUP) throw conflict('the group Everyone is built in, and cannot be removed');
  removePermissions(records, records.permissionsByPrincipal.get(id));
  for (const user of records.users.values(records.usersByGroup.get(id))) {
    records.users.set(user.id, { ...user, groups: user.groups.filter((group) => group !== id) });
  }
  removeIdentity(records, 'group', id);
  records.groups.delete(id);
}

/** The group's id, which may be Everyone's. */
export function requireGroup(records: Records, typed: string): string {
  const subject = findSubject(records, typed.startsWith('@') || typed === EVERYONE ? typed : `@${typed}`);
  if (subject === undefined) throw unknownName('unknown-group', 'group', typed, records.groups.keys());
  return toPrincipal(subject);
}

function requireGroups(records: Records, typed: readonly string[]): string[] {
  return sorted(new Set(typed.map((each) => requireGroup(records, each)))).filter((id) => id !== EVERYONE_GROUP);
}

function requireUser(records: Records, typed: string): string {
  const id = findSubject(records, typed);
  if (id === undefined || !records.users.has(id))
    throw unknownName('unknown-user', 'user', typed, records.users.keys());
  return id;
}

function nameTaken(kind: string, name: string): PermtreeError {
  return new PermtreeError('already-exists', `a ${kind} is called ${quote(name)}, so a permission could mean either`);
}
