// Adding and removing permissions, and what oVirt refuses of that to anyone.

import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import type { ObjectRecord } from '../hierarchy.js';
import { requirePrincipal, requireRole } from '../names.js';
import { requireObject } from '../object-names.js';
import { isManaged } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import { asExported, predefinedAs, SUPER_USER } from '../predefined-roles.js';
import type { Records } from '../records.js';
import { EVERYONE_GROUP, type Permission, permissionKey, toPrincipal } from '../world.js';

/** Repeating a permission restores its entry, which a document's additions may have altered. */
export function addPermission(records: Records, typed: Permission): void {
  const permission = resolve(records, typed);
  requireGrantable(records, records.hierarchy.require(permission.object));
  if (!records.permissions.has(permissionKey(permission))) records.addPermission(permission);
  else records.amend([{ op: 'grant', ...records.toEntry(permission) }]);
}

/** It also removes an entry that only a document's additions have given. */
export function removePermission(records: Records, typed: Permission): void {
  const permission = resolve(records, typed);
  requireRevocable(records, permission);
  requireOtherSuperUser(records, [permission]);
  if (records.permissions.has(permissionKey(permission))) records.permissions.delete(permissionKey(permission));
  else records.amend([{ op: 'revoke', ...records.toEntry(permission) }]);
}

/** Removes the permissions of a principal or an object that is being removed. */
export function removePermissions(records: Records, keys: Iterable<string>): void {
  const removed = records.permissions.values(keys);
  requireOtherSuperUser(records, removed);
  for (const permission of removed) records.permissions.delete(permissionKey(permission));
}

/** Throws unless oVirt takes a permission on `object`. */
export function requireGrantable({ hierarchy }: Records, object: ObjectRecord): void {
  if (!isManaged(object.type)) throw conflict(`a ${object.type} takes no permission, since oVirt checks none on it`);
  const pool = hierarchy.poolOf(object);
  if (pool === undefined) return;
  const [vm, container] = [object, hierarchy.require(pool)].map(quoteName);
  throw conflict(`VM ${vm} is in the pool ${container}, so it takes no manual grant`);
}

/** Throws unless `permission` is on that very object, and oVirt lets it be removed. */
export function requireRevocable(records: Records, permission: Permission): void {
  const { principal, role, object } = permission;
  const placed = records.hierarchy.require(object);
  // To pass in silence would let the caller believe that an inherited role is gone.
  if (!(isManaged(placed.type) ? records.holds(permission) : records.permissions.has(permissionKey(permission)))) {
    throw conflict(`${quote(principal)} has no permission with the role ${quote(role)} on ${quoteName(placed)} itself`);
  }
  if (principal === EVERYONE_GROUP && object === SYSTEM) {
    throw conflict("Everyone's permissions on System cannot be removed");
  }
}

/** Throws if `doomed` has the last SuperUser permission. */
export function requireOtherSuperUser(records: Records, removed: readonly Permission[]): void {
  const superUsers = removed.filter((each) => predefinedAs(each.role) === SUPER_USER && records.holds(each));
  if (superUsers.length === 0) return;
  const gone = new Set(superUsers.map(permissionKey));
  for (const other of listSuperUsers(records)) if (!gone.has(permissionKey(other))) return;
  throw conflict('the last SuperUser permission cannot be removed');
}

/** The world's come first, so that the engine's entries are scanned only on the way to a refusal. */
function* listSuperUsers(records: Records): Iterable<Permission> {
  for (const role of [SUPER_USER, asExported(SUPER_USER)]) {
    for (const key of records.permissionsByRole.get(role)) {
      const permission = records.permissions.get(key) as Permission;
      if (records.holds(permission)) yield permission;
    }
  }
  const { entries, tokens } = records.view;
  for (const { path, subject, role, expires } of entries.all()) {
    if (predefinedAs(role) !== SUPER_USER || expires || tokens.has(subject)) continue;
    yield { principal: toPrincipal(subject), role, object: records.hierarchy.at(path)?.id ?? path };
  }
}

function resolve(records: Records, { principal, role, object, uuid }: Permission): Permission {
  return {
    principal: toPrincipal(requirePrincipal(records, principal)),
    role: requireRole(records, role),
    object: requireObject(records.hierarchy, object).id,
    uuid,
  };
}

function quoteName({ id, name = id }: ObjectRecord): string {
  return quote(name);
}
