// A role becomes a group of its holders, and entries wherever it counts.

import type { Entry, Role } from '../../../core/index.js';
import { expandPermissions, isBuiltIn, permissionsOfRole, reachOf } from '../permissions.js';
import type { Records } from '../records.js';
import { creationPath, hostPath, vmPath } from '../resources.js';
import { usersOf, type Vm } from '../world.js';
import { groupId, type Namespace, roleId } from './namespace.js';

/** The built-in roles that do not count on every VM. */
export const LIMITED_ROLES: readonly string[] = ['user', 'guest'];

/** How many holders and policies a role has. Without any, it has no entries. */
export function countUses({ usersByRole, policiesByRole }: Records, name: string): number {
  return usersByRole.get(name).size + policiesByRole.get(name).size;
}

/** The engine's role for `name`, unless it is deleted or the model has it. */
export function translateRole(namespace: Namespace, name: string): Role[] {
  const [id, permissions] = [roleId(namespace, name), permissionsOfRole(namespace.roles, name)];
  return permissions && !isBuiltIn(id) ? [{ id, privileges: expandPermissions(permissions) }] : [];
}

/** The entries of the role `name` on `hosts`, and on the system as a whole. */
export function entriesOnHosts(
  { settings }: Records,
  namespace: Namespace,
  name: string,
  hosts: readonly string[],
): Entry[] {
  if (!permissionsOfRole(namespace.roles, name)) return [];
  const propagate = reachOf(settings, namespace.roles, name) === 'all';
  const [role, subject] = [roleId(namespace, name), `@${groupId(namespace, name)}`];
  const entries: Entry[] = [{ path: '/', subject, role, propagate: false }];
  for (const host of hosts) {
    entries.push({ path: hostPath(host), subject, role, propagate });
    if (!propagate) entries.push({ path: creationPath(host), subject, role, propagate: true });
  }
  return entries;
}

/** The entries of the role `name` on `vm`, unless it counts on every VM anyway. `holds` tells who has the role. */
export function entriesOnVm(
  { settings }: Records,
  namespace: Namespace,
  name: string,
  vm: Vm,
  holds: (user: string) => boolean,
): Entry[] {
  const reach = reachOf(settings, namespace.roles, name);
  if (reach === 'all') return [];
  const entryFor = (subject: string): Entry => ({
    path: vmPath(vm),
    subject,
    role: roleId(namespace, name),
    propagate: false,
  });
  if (vm.owner === undefined) return reach === 'tenant' ? [entryFor(`@${groupId(namespace, name)}`)] : [];
  return (reach === 'own' ? [vm.owner] : usersOf(vm)).filter(holds).map((user) => entryFor(namespace.token ?? user));
}
