// How an oVirt world becomes config. An object is linked to its parents, and a permission is one entry.

import { append } from '../../base/multimap.js';
import { flatMapInSteps, forEachInSteps, type Work } from '../../base/work.js';
import type { Config, Link, User } from '../../core/index.js';
import type { Translator } from '../../system-api/define-world.js';
import { addAll, editedKeys, type Keys, versions } from '../../system-api/tables.js';
import type { ObjectRecord } from './hierarchy.js';
import { isManaged } from './object-types.js';
import { objectPath } from './paths.js';
import type { Records } from './records.js';

type Parts = Keys<Records, 'hierarchy' | 'users' | 'groups' | 'roles' | 'permissions'>;

/** oVirt's translation. */
export const translator: Translator<Records, Parts> = { findTouched, translating };

function findTouched(records: Records): Parts {
  const parts = editedKeys(records, 'hierarchy', 'users', 'groups', 'roles', 'permissions');
  for (const user of [...records.users.edits.values()].flatMap(versions)) addAll(parts.groups, user.groups);
  return parts;
}

function* translating(records: Records, parts?: Parts): Work<Partial<Config>> {
  const { groups, roles, permissions, hierarchy } = records;
  const users = records.users.values(parts?.users);
  const members = new Map<string, string[]>();
  yield* forEachInSteps(users, (user) => {
    for (const group of user.groups) append(members, group, user.id);
  });
  return {
    users: users.map(({ id }) => translateUser(records, id)),
    groups: groups.values(parts?.groups).map((id) => ({ id, members: members.get(id) })),
    roles: roles.keys(parts?.roles).map((id) => ({ id, privileges: roles.get(id)?.actionGroups ?? [] })),
    entries: yield* flatMapInSteps(permissions.values(parts?.permissions), (permission) =>
      isManaged(hierarchy.require(permission.object).type) ? [records.toEntry(permission)] : [],
    ),
    links: yield* flatMapInSteps(hierarchy.values(parts?.hierarchy), translateObject),
  };
}

/** The engine's user has the UUID and the name, so that a config is legible without its world. */
function translateUser({ identities }: Records, id: string): User {
  const { uuid, name } = identities.of('user', id) ?? {};
  return { id, firstName: name, comment: uuid === id ? undefined : uuid };
}

function translateObject({ path, parents }: ObjectRecord): Link[] {
  return parents.map((parent) => ({ path, parent: objectPath(parent) }));
}
