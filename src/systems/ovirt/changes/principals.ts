import { PermtreeError } from '../../../base/errors.js';
import { unknownName } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { type Change, conflict, EVERYONE } from '../../../core/index.js';
import { applyDerived } from '../../../system-api/world-change.js';
import type { ActionGroup } from '../action-groups.js';
import { findSubject } from '../names.js';
import type { Site } from '../site.js';
import { accountOf } from '../translate.js';
import { EVERYONE_GROUP } from '../world.js';
import type { FieldsOf } from './change.js';
import { enrol, withdraw } from './objects.js';
import { forgetPermissions } from './permissions.js';

export function addUser(site: Site, { name, uuid, groups = [], enabled }: FieldsOf<'addUser'>): void {
  if (name === EVERYONE_GROUP || site.view.groups.has(name)) throw taken('group', name);
  applyDerived(site.engine, [{ op: 'addUser', ...accountOf({ id: name, uuid }), enabled }]);
  enrol(site, { kind: 'user', id: name, uuid });
  setGroups(site, { user: name, groups });
}

export function setGroups(site: Site, { user, groups }: FieldsOf<'setGroups'>): void {
  const member = requireUser(site, user);
  const wanted = groups.map((group) => requireGroup(site, group)).filter((group) => group !== EVERYONE_GROUP);
  applyDerived<ActionGroup>(site.engine, [
    ...site.groupsOf(member).map((group): Change<never> => ({ op: 'removeMember', group, member })),
    ...wanted.map((group): Change<never> => ({ op: 'addMember', group, member })),
  ]);
}

export function removeUser(site: Site, { name }: FieldsOf<'removeUser'>): void {
  const id = requireUser(site, name);
  forgetPermissions(site, 'principal', id);
  withdraw(site, 'user', id);
  applyDerived(site.engine, [{ op: 'removeUser', id }]);
}

export function addGroup(site: Site, { name, uuid }: FieldsOf<'addGroup'>): void {
  if (name === EVERYONE_GROUP) throw new PermtreeError('already-exists', `group ${quote(name)} already exists`);
  if (site.view.users.has(name)) throw taken('user', name);
  applyDerived(site.engine, [{ op: 'addGroup', id: name }]);
  enrol(site, { kind: 'group', id: name, uuid });
}

export function removeGroup(site: Site, { name }: FieldsOf<'removeGroup'>): void {
  const id = requireGroup(site, name);
  if (id === EVERYONE_GROUP) throw conflict('the group Everyone is built in, and cannot be removed');
  forgetPermissions(site, 'principal', id);
  withdraw(site, 'group', id);
  applyDerived(site.engine, [{ op: 'removeGroup', id }]);
}

function requireUser(site: Site, typed: string): string {
  const { users } = site.view;
  const id = findSubject(site, typed);
  if (id === undefined || !users.has(id)) throw unknownName('unknown-user', 'user', typed, users.ids());
  return id;
}

/** The group's id, which may be Everyone's. */
export function requireGroup(site: Site, typed: string): string {
  const subject = findSubject(site, typed.startsWith('@') || typed === EVERYONE ? typed : `@${typed}`);
  if (subject === undefined) throw unknownName('unknown-group', 'group', typed, site.view.groups.ids());
  return subject === EVERYONE ? EVERYONE_GROUP : subject.slice(1);
}

function taken(kind: string, name: string): PermtreeError {
  return new PermtreeError('already-exists', `a ${kind} is called ${quote(name)}, so a permission could mean either`);
}
