// Between a world and its tables.

import { PermtreeError, within } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { forEachInSteps, type Work } from '../../base/work.js';
import { invalidWorld, throughRecords } from '../../system-api/records.js';
import { unknownPrincipal, unknownRole } from './names.js';
import { SYSTEM } from './paths.js';
import { PREDEFINED_ROLES } from './predefined-roles.js';
import { Records } from './records.js';
import {
  type CustomRole,
  checkingWorld,
  EVERYONE_GROUP,
  type OvirtObject,
  type OvirtUser,
  type Permission,
  requireValidRole,
  type World,
} from './world.js';

/** Throws at a name that refers to nothing, or to two things. */
export function* loadingWorld(given: World): Work<Records> {
  const world = yield* checkingWorld(given);
  const records = new Records();
  yield* loadingObjects(records, world.objects);
  yield* forEachInSteps(world.groups, (id) => id !== EVERYONE_GROUP && records.groups.set(id, id));
  yield* forEachInSteps(world.users, (user) => within(`user ${quote(user.id)}`, () => loadUser(records, user)));
  for (const [name, role] of Object.entries(world.roles)) {
    within(`role ${quote(name)}`, () => requireValidRole(name, role));
    records.roles.set(name, copyRole(role));
  }
  yield* loadingIdentities(records, world);
  yield* throughRecords('permissions', world.permissions, (permission) => {
    const { principal, role, object } = permission;
    if (records.findSubject(principal) === undefined) throw unknownPrincipal(records, principal);
    if (!records.role(role)) throw unknownRole(role, [...PREDEFINED_ROLES.keys(), ...records.roles.keys()]);
    records.hierarchy.require(object);
    records.addPermission(permission);
  });
  return records;
}

/** Sorted throughout, so that equal worlds give equal JSON. */
export function saveWorld(records: Records): Required<World> {
  const { hierarchy, groups, users, roles, identities } = records;
  return {
    objects: hierarchy
      .all()
      .filter(({ id, name }) => id !== SYSTEM || name)
      .map(({ type, id, name, parents, notParents }) => ({
        type,
        id,
        ...(name && { name }),
        parents: [...parents],
        ...(notParents.length > 0 && { notParents: [...notParents] }),
      })),
    groups: sorted(groups.keys()),
    users: sorted(users.keys()).map((id) => ({ id, groups: [...(users.get(id)?.groups ?? [])] })),
    roles: Object.fromEntries(sorted(roles.keys()).map((name) => [name, copyRole(roles.get(name) as CustomRole)])),
    permissions: listPermissions(records),
    identities: identities.withDetails(),
  };
}

/** Sorted copies of the permissions whose role the world has. */
export function listPermissions(records: Records): Permission[] {
  return sorted(records.permissions.keys())
    .map((key) => ({ ...(records.permissions.get(key) as Permission) }))
    .filter(({ role }) => records.role(role));
}

/** An object may be listed before its parents. */
function* loadingObjects({ hierarchy }: Records, objects: readonly OvirtObject[]): Work {
  yield* forEachInSteps(objects, (object) =>
    within(`object ${quote(object.id)}`, () => {
      if (hierarchy.get(object.id)) throw new PermtreeError('already-exists', 'it is listed twice');
      hierarchy.put(object);
    }),
  );
  if (!hierarchy.get(SYSTEM)) hierarchy.put({ type: 'System', id: SYSTEM, parents: [] });
  yield* forEachInSteps(objects, (object) =>
    within(`object ${quote(object.id)}`, () => hierarchy.checkRelations(object)),
  );
}

function loadUser({ users, groups }: Records, user: OvirtUser): void {
  if (users.has(user.id)) throw new PermtreeError('already-exists', 'it is listed twice');
  if (user.id === EVERYONE_GROUP || groups.has(user.id)) {
    throw new PermtreeError('already-exists', 'a group has the same id, so a permission could mean either');
  }
  const listed = (user.groups ?? []).filter((group) => group !== EVERYONE_GROUP);
  const unknown = listed.find((group) => !groups.has(group));
  if (unknown !== undefined) throw unknownName('unknown-group', 'group', unknown, groups.keys());
  users.set(user.id, { id: user.id, groups: sorted(new Set(listed)) });
}

/** Whoever the world does not list gets an identity with their id alone. */
function* loadingIdentities({ users, groups, roles, identities }: Records, world: Required<World>): Work {
  const unlisted = {
    user: new Set(users.keys()),
    group: new Set(groups.keys()),
    role: new Set([...PREDEFINED_ROLES.keys(), ...roles.keys()]),
  };
  yield* throughRecords('identities', world.identities, (identity) => {
    const { kind, id } = identity;
    if (!unlisted[kind].delete(id)) throw invalidWorld(`the ${kind} ${quote(id)} is unknown, or is listed twice`);
    identities.add(identity);
  });
  for (const kind of ['user', 'group', 'role'] as const) {
    yield* forEachInSteps(unlisted[kind], (id) => identities.add({ kind, id }));
  }
}

function copyRole({ type, actionGroups, asStored }: CustomRole): CustomRole {
  return { type, actionGroups: [...actionGroups], ...(asStored && { asStored }) };
}
