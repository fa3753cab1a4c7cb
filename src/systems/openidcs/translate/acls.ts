// ACLs only narrow, and they bind roles and allow policies alike. So each becomes a deny.

import { sorted } from '../../../base/order.js';
import type { Policy } from '../../../core/index.js';
import { mayUseHost } from '../host-acl.js';
import { allBut, expandPermissions, permissionsOfShare } from '../permissions.js';
import type { Records } from '../records.js';
import { hostPath, vmPath } from '../resources.js';
import type { Vm } from '../world.js';
import { sortedHosts } from './inventory.js';

/** Denies for questions that would evade an ACL, such as `vm:delete` without a VM. */
export const RESOURCE_RULES: readonly Policy[] = [
  deny('needs-a-resource', ['*'], ['vm:*'], ['/']),
  deny(
    'needs-a-vm',
    ['*'],
    expandPermissions(['vm:*']).filter((each) => each !== 'vm:create' && each !== 'vm:migrate'),
    ['/hosts/*', '/hosts/*/*'],
  ),
  deny('not-yet-created', ['*'], allBut(['vm:create']), ['/hosts/*/new/*']),
  deny('below-a-vm', ['*'], ['*'], ['/hosts/*/*/*/*/**']),
];

/** The group of all who have the host ACL `label`. Through it, a user comes and goes without a change to the deny. */
export function aclGroupId(label: string): string {
  return `limited-to:${label}`;
}

/** Whether the group `id` is that of a host ACL. */
export function isAclGroup(id: string): boolean {
  return id.startsWith(aclGroupId(''));
}

/** Whether the translation could give a policy this id. */
export function isDerivedPolicy(id: string): boolean {
  const isRule = RESOURCE_RULES.some((policy) => policy.id === id);
  return isRule || /^(?:policy|unnamed-vm|unnamed-host|host-acl|share|frozen):/.test(id);
}

/** The deny on all other hosts, if anyone has the ACL and there are any. */
export function translateHostAcl(records: Records, label: string): Policy[] {
  const [name = ''] = records.usersByAcl.get(label);
  const user = records.users.get(name);
  const barred = user ? sortedHosts(records).filter((host) => !mayUseHost(records.settings, user, host)) : [];
  const paths = barred.map((host) => `${hostPath(host)}/**`);
  return paths.length > 0 ? [deny(`host-acl:${label}`, [`@${aclGroupId(label)}`], ['*'], paths)] : [];
}

/** A share binds its user's frozen tokens too, and does not cap the owner. */
export function translateShares({ frozenByUser }: Records, vm: Vm): Policy[] {
  return Object.entries(vm.shares ?? {})
    .filter(([user]) => user !== vm.owner)
    .map(([user, share]) => {
      const subjects = [user, ...sorted(frozenByUser.get(user))];
      return deny(`share:${vm.name}:${user}`, subjects, allBut(permissionsOfShare(share)), [vmPath(vm)]);
    })
    .filter(({ privileges }) => privileges.length > 0);
}

function deny(
  id: string,
  subjects: readonly string[],
  privileges: readonly string[],
  paths: readonly string[],
): Policy {
  return { id, effect: 'deny', subjects, privileges, paths };
}
