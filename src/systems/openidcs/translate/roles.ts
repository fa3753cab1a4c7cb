// A role becomes a group of its holders, and entries wherever it counts.

import type { Entry, Role } from '../../../core/index.js';
import { expand, isBuiltIn, permissionsOfRole, reachOf } from '../permissions.js';
import type { Records } from '../records.js';
import { creationPath, hostPath, vmPath } from '../resources.js';
import { usersOf, type Vm } from '../world.js';
import { groupId, type Realm, roleId } from './realm.js';

/** The built-in roles that do not count on every VM. */
export const LIMITED_ROLES: readonly string[] = ['user', 'guest'];

/** How many holders and policies a role has. Without any, it has no entries. */
export function usesOf({ usersByRole, policiesByRole }: Records, name: string): number {
  return usersByRole.get(name).size + policiesByRole.get(name).size;
}

/** None for a role that is deleted, or that the model has. */
export function translateRole(realm: Realm, name: string): Role[] {
  const [id, permissions] = [roleId(realm, name), permissionsOfRole(realm.roles, name)];
  return permissions && !isBuiltIn(id) ? [{ id, privileges: expand(permissions) }] : [];
}

/** On `hosts`, and on the system as a whole. */
export function entriesOnHosts({ settings }: Records, realm: Realm, name: string, hosts: readonly string[]): Entry[] {
  if (!permissionsOfRole(realm.roles, name)) return [];
  const propagate = reachOf(settings, realm.roles, name) === 'all';
  const [role, subject] = [roleId(realm, name), `@${groupId(realm, name)}`];
  const entries: Entry[] = [{ path: '/', subject, role, propagate: false }];
  for (const host of hosts) {
    entries.push({ path: hostPath(host), subject, role, propagate });
    if (!propagate) entries.push({ path: creationPath(host), subject, role, propagate: true });
  }
  return entries;
}

/** Those of the role `name`, where it does not count on every VM anyway. `holds` tells who has it in `realm`. */
export function entriesOnVm(
  { settings }: Records,
  realm: Realm,
  name: string,
  vm: Vm,
  holds: (user: string) => boolean,
): Entry[] {
  const reach = reachOf(settings, realm.roles, name);
  if (reach === 'all') return [];
  const entryFor = (subject: string): Entry => ({
    path: vmPath(vm),
    subject,
    role: roleId(realm, name),
    propagate: false,
  });
  if (vm.owner === undefined) return reach === 'tenant' ? [entryFor(`@${groupId(realm, name)}`)] : [];
  return (reach === 'own' ? [vm.owner] : usersOf(vm)).filter(holds).map((user) => entryFor(realm.token ?? user));
}
