// From oVirt's terms to the engine's.

import { PermtreeError, within } from '../../base/errors.js';
import { describeUnknown, unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { gathered, type Work } from '../../base/work.js';
import { type Config, type Entry, EVERYONE, type Link, type Role, type User } from '../../core/index.js';
import { invalidWorld, throughRecords } from '../../system-api/records.js';
import { ACTION_GROUPS } from './action-groups.js';
import type { Hierarchy } from './hierarchy.js';
import type { Identities } from './identities.js';
import { isManaged } from './object-types.js';
import { objectPath } from './paths.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';
import { type CustomRole, EVERYONE_GROUP, type Identity, type OvirtObject, type World } from './world.js';

interface Names {
  has(name: string): boolean;
}

/** The engine's subject for a principal, if there is one of that name. */
export function subjectOf(principal: string, users: Names, groups: Names): string | undefined {
  if (principal === EVERYONE_GROUP) return EVERYONE;
  if (users.has(principal)) return principal;
  return groups.has(principal) ? `@${principal}` : undefined;
}

/** The principal that the engine's `subject` is. */
export function principalOf(subject: string): string {
  return subject === EVERYONE ? EVERYONE_GROUP : subject.replace(/^@/, '');
}

/** The error for a name that is no user or group. */
export function unknownPrincipal(principal: string, known: Iterable<string>): PermtreeError {
  return unknownName('unknown-user', 'user or group', principal, [EVERYONE_GROUP, ...known], [EVERYONE_GROUP]);
}

export function unknownRole(role: string, known: Iterable<string>): PermtreeError {
  return unknownName('unknown-role', 'role', role, known, [...PREDEFINED_ROLES.keys()]);
}

/** The config that decides as `world` does. Throws at a name that refers to nothing, or to two things. */
export function* translating(
  world: Required<World>,
  hierarchy: Hierarchy,
  identities: Identities,
): Work<Partial<Config>> {
  const members = membersByGroup(world);
  const users = new Set(world.users.map(({ id }) => id));
  const roles = new Set([...PREDEFINED_ROLES.keys(), ...Object.keys(world.roles)]);
  const entries: Entry[] = [];
  yield* throughRecords('permissions', world.permissions, ({ principal, role, object }) => {
    const subject = subjectOf(principal, users, members);
    if (subject === undefined) throw unknownPrincipal(principal, [...users, ...members.keys()]);
    if (!roles.has(role)) throw unknownRole(role, roles);
    const { type, path } = hierarchy.require(object);
    if (isManaged(type)) entries.push({ path, subject, role });
  });
  return {
    users: world.users.map(({ id }) => accountOf(identities.get('user', id) ?? { id })),
    groups: [...members].map(([id, ids]) => ({ id, members: ids })),
    roles: Object.entries(world.roles).map(([name, role]) =>
      within(`role ${quote(name)}`, () => customRole(name, role)),
    ),
    entries,
    links: yield* gathered(world.objects, linksOf),
  };
}

/** A user in the engine. It has their UUID and name, so that a config is legible without its world. */
export function accountOf({ id, uuid, name }: Omit<Identity, 'kind'>): User {
  return { id, firstName: name, comment: uuid === id ? undefined : uuid };
}

export function linksOf({ type, id, parents }: OvirtObject): Link[] {
  return isManaged(type) ? parents.map((parent) => ({ path: objectPath(id), parent: objectPath(parent) })) : [];
}

function membersByGroup({ groups, users }: Required<World>): Map<string, string[]> {
  const members = new Map<string, string[]>(groups.filter((id) => id !== EVERYONE_GROUP).map((id) => [id, []]));
  for (const user of users) {
    within(`user ${quote(user.id)}`, () => {
      if (user.id === EVERYONE_GROUP || members.has(user.id)) {
        throw new PermtreeError('already-exists', 'a group has the same id, so a permission could mean either');
      }
      for (const group of user.groups ?? []) {
        if (group === EVERYONE_GROUP) continue;
        const list = members.get(group);
        if (!list) throw unknownName('unknown-group', 'group', group, members.keys());
        list.push(user.id);
      }
    });
  }
  return members;
}

/** The engine's role for a custom one. Throws if oVirt could not hold it. */
export function customRole(id: string, { type, actionGroups, asStored }: CustomRole): Role {
  if (PREDEFINED_ROLES.has(id)) throw new PermtreeError('already-exists', 'it is predefined, and so read-only');
  for (const name of actionGroups) {
    if (!Object.hasOwn(ACTION_GROUPS, name)) {
      throw new PermtreeError('unknown-privilege', describeUnknown('action group', name, Object.keys(ACTION_GROUPS)));
    }
    if (type === 'USER' && ACTION_GROUPS[name] === 'ADMIN' && !asStored) {
      throw invalidWorld(`a USER role cannot hold the ADMIN action group ${quote(name)}`);
    }
  }
  return { id, privileges: actionGroups };
}
