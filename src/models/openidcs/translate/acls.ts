// ACLs only narrow, and they bind roles and allow policies alike. So each becomes a deny.

import { append } from '../../../base/multimap.js';
import type { Policy } from '../../../engine/policies/policy.js';
import { allBut, expand, permissionsOfShare } from '../permissions.js';
import { hostPath, vmPath } from '../resources.js';
import type { Records } from '../world.js';

/** A user, and their frozen tokens. */
export type SubjectsOf = (user: string) => readonly string[];

const LONGEST_LABEL = 200;

/** Questions that would pass by an ACL, such as `vm:delete` with no VM. */
export const MISPLACED: readonly Policy[] = [
  deny('needs-a-resource', ['*'], ['vm:*'], ['/']),
  deny(
    'needs-a-vm',
    ['*'],
    expand(['vm:*']).filter((each) => each !== 'vm:create' && each !== 'vm:migrate'),
    ['/hosts/*', '/hosts/*/*'],
  ),
  deny('not-yet-created', ['*'], allBut(['vm:create']), ['/hosts/*/new/*']),
  deny('below-a-vm', ['*'], ['*'], ['/hosts/*/*/*/*/**']),
];

/** One policy for all users with the same hosts. */
export function translateHostAcls({ settings, hosts, users }: Records, subjectsOf: SubjectsOf): Policy[] {
  const byAcl = new Map<string, string[]>();
  for (const { name, hosts: acl = [] } of users.values()) {
    if (acl === 'all' || (acl.length === 0 && settings.emptyHostAcl === 'allow-all')) continue;
    append(byAcl, acl.toSorted().join(), name);
  }
  return Array.from(byAcl, ([acl, names], index) => {
    const allowed = new Set(acl.split(','));
    const barred = [...hosts].filter((host) => !allowed.has(host)).map((host) => `${hostPath(host)}/**`);
    const label = acl.length > LONGEST_LABEL ? `#${index}` : acl || '(empty)';
    return deny(`host-acl:${label}`, names.flatMap(subjectsOf), ['*'], barred);
  }).filter(({ paths }) => paths.length > 0);
}

/** A share does not cap the owner. */
export function translateShares({ vms }: Records, subjectsOf: SubjectsOf): Policy[] {
  return [...vms.values()]
    .flatMap((vm) =>
      Object.entries(vm.shares ?? {})
        .filter(([user]) => user !== vm.owner)
        .map(([user, share]) =>
          deny(`share:${vm.name}:${user}`, subjectsOf(user), allBut(permissionsOfShare(share)), [vmPath(vm)]),
        ),
    )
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
