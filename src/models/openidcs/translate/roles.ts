// A role becomes a group of its holders, and entries wherever it counts.

import { append } from '../../../base/multimap.js';
import type { Config, Entry, Group, Role } from '../../../engine/config.js';
import { customRole, expand, isBuiltIn, permissionsOfRole } from '../permissions.js';
import { creationPath, hostPath, vmPath } from '../resources.js';
import type { Records, Vm } from '../world.js';
import { groupId, type Realm, roleId } from './realm.js';

/** The VMs on which a role counts: all, those of a tenant, or only one's own. */
type Reach = 'all' | 'tenant' | 'own';

/** Only roles that have a holder or a policy are translated. */
export function translateRoles(records: Records, realm: Realm): Pick<Config, 'groups' | 'roles' | 'entries'> {
  const holders = new Map<string, string[]>();
  for (const { subject, held } of realm.members.values()) for (const name of held) append(holders, name, subject);
  for (const policy of realm.policies)
    for (const name of policy.roles ?? []) holders.set(name, holders.get(name) ?? []);

  const groups: Group[] = [];
  const roles: Role[] = [];
  const entries: Entry[][] = [];
  for (const [name, members] of holders) {
    groups.push({ id: groupId(realm, name), members });
    const permissions = permissionsOfRole(realm.roles, name);
    if (!permissions) continue;
    const id = roleId(realm, name);
    if (!isBuiltIn(id)) roles.push({ id, privileges: expand(permissions) });
    entries.push(entriesOf(records, realm, name));
  }
  return { groups, roles, entries: entries.flat() };
}

function entriesOf(records: Records, realm: Realm, name: string): Entry[] {
  const reach = reachOf(records, realm, name);
  const [role, group] = [roleId(realm, name), `@${groupId(realm, name)}`];
  const entries: Entry[] = [{ path: '/', subject: group, role, propagate: false }];
  for (const host of records.hosts) {
    entries.push({ path: hostPath(host), subject: group, role, propagate: reach === 'all' });
    if (reach !== 'all') entries.push({ path: creationPath(host), subject: group, role, propagate: true });
  }
  if (reach === 'all') return entries;
  for (const vm of records.vms.values()) {
    const subjects =
      vm.owner === undefined && reach === 'tenant' ? [group] : holdersAmong(realm, name, usersOf(vm, reach));
    for (const subject of subjects) entries.push({ path: vmPath(vm), subject, role, propagate: false });
  }
  return entries;
}

function reachOf({ settings }: Records, { roles }: Realm, name: string): Reach {
  if (customRole(roles, name)) return 'all';
  if (name === 'guest') return 'own';
  return name === 'user' && settings.isolateTenants !== false ? 'tenant' : 'all';
}

function usersOf({ owner, shares = {} }: Vm, reach: Reach): string[] {
  if (owner === undefined) return [];
  return reach === 'own' ? [owner] : [owner, ...Object.keys(shares).filter((user) => user !== owner)];
}

function holdersAmong({ members }: Realm, role: string, users: readonly string[]): string[] {
  return users.flatMap((user) => {
    const member = members.get(user);
    return member?.held.includes(role) ? [member.subject] : [];
  });
}
