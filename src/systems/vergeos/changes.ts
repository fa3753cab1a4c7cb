// VergeOS's own changes. None has the shape of a change of the engine.

import { flag, isRecord, text } from '../../base/shape.js';
import { type Handlers, shaped, type WorldChange } from '../../system-api/world-change.js';
import {
  type AddedUser,
  addGroup,
  addUser,
  removeGroup,
  removeUser,
  renameGroup,
  renameUser,
  setEnabled,
} from './account-changes.js';
import { bareName, tableOf } from './accounts.js';
import { levelsSetBy } from './model.js';
import { pathsNamed, typedPath } from './names.js';
import type { Records } from './records.js';
import { setRoot } from './root.js';
import { clear, nameRow, removeRow, revoke } from './row-changes.js';
import { pathOf, type Scope, scopeAt, typeName } from './scope.js';
import { anyScope, GROUP, type Group, PERMISSION, type Permission, USER } from './world.js';

/** A scope or a path. For an operator, a row may go by its name in either. */
type Place = Scope | `/${string}`;

type Each<Op extends string, Fields> = Op extends string ? { readonly op: Op } & Readonly<Fields> : never;

export type CloudChange =
  | Each<'grant' | 'revoke', Omit<Permission, 'on'> & { on: Place }>
  | Each<'addUser', AddedUser>
  | Each<'addGroup', Group>
  | Each<'renameUser' | 'renameGroup', { name: string; newName: string }>
  | Each<'removeUser' | 'removeGroup' | 'setRoot' | 'addTable', { name: string }>
  | Each<'join' | 'leave', { group: string; member: string }>
  | Each<'setEnabled', { subject: string; enabled: boolean }>
  | Each<'nameRow', { on: Place; name: string }>
  | Each<'removeRow' | 'clear', { on: Place }>;

const NAME = { name: text };
const RENAME = { name: text, newName: text };
const MEMBERSHIP = { group: text, member: text };
const ON = { on: anyScope };

export const HANDLERS: Handlers<Records, CloudChange> = {
  grant: shaped(PERMISSION, (cloud, { to, on, levels }) =>
    cloud.putPermission({ to: subjectOf(cloud, to), on: scopeOf(cloud, on), levels }),
  ),
  revoke: shaped(PERMISSION, (cloud, { to, on, levels }) =>
    revoke(cloud, { to: subjectOf(cloud, to), on: scopeOf(cloud, on), levels }),
  ),
  addUser: shaped(USER, addUser),
  renameUser: shaped(RENAME, (cloud, { name, newName }) => renameUser(cloud, subjectOf(cloud, name), newName)),
  removeUser: shaped(NAME, (cloud, { name }) => removeUser(cloud, subjectOf(cloud, name))),
  setRoot: shaped(NAME, (cloud, { name }) => setRoot(cloud, subjectOf(cloud, name))),
  addGroup: shaped(GROUP, (cloud, group) =>
    addGroup(cloud, { ...group, members: group.members?.map((member) => subjectOf(cloud, member)) }),
  ),
  renameGroup: shaped(RENAME, (cloud, { name, newName }) => renameGroup(cloud, groupOf(cloud, name), newName)),
  removeGroup: shaped(NAME, (cloud, { name }) => removeGroup(cloud, groupOf(cloud, name))),
  join: shaped(MEMBERSHIP, (cloud, { group, member }) =>
    cloud.memberships.set(groupOf(cloud, group), [subjectOf(cloud, member)], true),
  ),
  leave: shaped(MEMBERSHIP, (cloud, { group, member }) =>
    cloud.memberships.set(groupOf(cloud, group), [subjectOf(cloud, member)], false),
  ),
  setEnabled: shaped({ subject: text, enabled: flag }, (cloud, { subject, enabled }) =>
    setEnabled(cloud, subjectOf(cloud, subject), enabled),
  ),
  addTable: shaped({ name: typeName }, (cloud, { name }) => cloud.rows.note({ type: name })),
  nameRow: shaped({ ...ON, ...NAME }, (cloud, { on, name }) => nameRow(cloud, namedScopeOf(cloud, on), name)),
  removeRow: shaped(ON, (cloud, { on }) => removeRow(cloud, scopeOf(cloud, on))),
  clear: shaped(ON, (cloud, { on }) => clear(cloud, scopeOf(cloud, on))),
};

/** See `Installation.complete`. A malformed change is left for its handler to refuse. */
export function complete(change: WorldChange): WorldChange {
  const own = change as CloudChange;
  return own.op === 'grant' && Array.isArray(own.levels)
    ? ({ ...own, levels: levelsSetBy(own.levels) } as CloudChange)
    : own;
}

function scopeOf(cloud: Records, place: Place): Scope {
  return cloud.keeper === 'program' ? (place as Scope) : scopeAt(typedPath(cloud, typedOf(place)));
}

/** Naming a row is how a key of letters, which would be taken for a name, becomes known. */
function namedScopeOf(cloud: Records, place: Place): Scope {
  const isNew = isRecord(place) && 'id' in place && cloud.rows.hasTable(place.type);
  return isNew && pathsNamed(cloud, place.type, `${place.id}`).length === 0 ? place : scopeOf(cloud, place);
}

function typedOf(place: Place): string {
  return typeof place === 'string' && place.startsWith('/') ? place : pathOf(place as Scope);
}

/** An account goes by its name, or else by the path of its record, such as `/users/2`. */
function subjectOf({ keeper, accounts }: Records, given: string): string {
  return keeper === 'program' || accounts.get(given) ? given : (accounts.at(given) ?? given);
}

function groupOf(cloud: Records, given: string): string {
  if (cloud.keeper === 'program' || cloud.accounts.get(`@${given}`)) return given;
  const subject = subjectOf(cloud, given);
  return tableOf(subject) === 'groups' ? bareName(subject) : given;
}
