// Adding and removing permissions, and what oVirt refuses of that to anyone.

import { quote } from '../../../base/quote.js';
import { conflict, type Entry } from '../../../core/index.js';
import { applyDerived } from '../../../system-api/world-change.js';
import type { Placed } from '../hierarchy.js';
import { requirePrincipal, requireRole } from '../names.js';
import { requireObject } from '../object-names.js';
import { isManaged } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import { keyOf } from '../permissions.js';
import { asExported, predefinedAs } from '../predefined-roles.js';
import type { Site } from '../site.js';
import { principalOf } from '../translate.js';
import { EVERYONE_GROUP, type Permission } from '../world.js';

export const SUPER_USER = 'SuperUser';

export function addPermission(site: Site, typed: Permission): void {
  const [permission, entry] = resolved(site, typed);
  requireGrantable(site, site.hierarchy.require(permission.object));
  applyDerived(site.engine, [{ op: 'grant', ...entry }]);
  site.permissions.add(permission);
}

export function removePermission(site: Site, typed: Permission): void {
  const [permission, entry] = resolved(site, typed);
  requireRevocable(site, permission);
  requireSuperUserBeside(site, [permission]);
  applyDerived(site.engine, [{ op: 'revoke', ...entry }]);
  site.permissions.remove(permission);
}

/** Drops the records of a principal or an object that is being removed. The engine drops their entries itself. */
export function forgetPermissions(site: Site, part: 'principal' | 'object', value: string): void {
  const doomed = [...site.permissions.with(part, value)];
  requireSuperUserBeside(site, doomed);
  for (const permission of doomed) site.permissions.remove(permission);
}

export function requireGrantable({ hierarchy }: Site, object: Placed): void {
  if (!isManaged(object.type)) throw conflict(`a ${object.type} takes no permission, since oVirt checks none on it`);
  const pool = hierarchy.poolOf(object);
  if (pool === undefined) return;
  const [vm, container] = [object.id, pool].map((id) => nameOf(hierarchy.require(id)));
  throw conflict(`VM ${vm} is in the pool ${container}, so it takes no manual grant`);
}

export function requireRevocable(site: Site, permission: Permission): void {
  const { principal, role, object } = permission;
  const isRecorded = (): boolean =>
    [...site.permissions.with('object', object)].some((each) => keyOf(each) === keyOf(permission));
  const placed = site.hierarchy.require(object);
  // To pass in silence would let the caller believe that an inherited role is gone.
  if (!(isManaged(placed.type) ? site.holds(permission) : isRecorded())) {
    throw conflict(`${quote(principal)} has no permission with the role ${quote(role)} on ${nameOf(placed)} itself`);
  }
  if (principal === EVERYONE_GROUP && object === SYSTEM) {
    throw conflict("Everyone's permissions on System cannot be removed");
  }
}

/** Throws if `doomed` has the last SuperUser permission. */
export function requireSuperUserBeside(site: Site, doomed: readonly Permission[]): void {
  const gone = new Set(doomed.filter((each) => isSuperUserRole(each.role) && site.holds(each)).map(keyOf));
  if (gone.size === 0) return;
  for (const other of superUsers(site)) if (!gone.has(keyOf(other))) return;
  throw conflict('the last SuperUser permission cannot be removed');
}

export function isSuperUserRole(role: string): boolean {
  return predefinedAs(role) === SUPER_USER;
}

/** The recorded ones come first, so that the engine's entries are read only on the way to a refusal. */
function* superUsers(site: Site): Iterable<Permission> {
  for (const role of [SUPER_USER, asExported(SUPER_USER)]) {
    for (const permission of site.permissions.with('role', role)) if (site.holds(permission)) yield permission;
  }
  const { entries, tokens } = site.view;
  for (const { path, subject, role, expires } of entries.all()) {
    if (!isSuperUserRole(role) || expires || tokens.has(subject)) continue;
    yield { principal: principalOf(subject), role, object: site.hierarchy.at(path)?.id ?? path };
  }
}

function resolved(site: Site, typed: Permission): [Permission, Entry] {
  const subject = requirePrincipal(site, typed.principal);
  const role = requireRole(site, typed.role);
  const { id, path } = requireObject(site.hierarchy, typed.object);
  return [
    { principal: principalOf(subject), role, object: id, uuid: typed.uuid },
    { path, subject, role },
  ];
}

function nameOf({ id, name = id }: Placed): string {
  return quote(name);
}
