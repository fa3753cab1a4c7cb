// How OpenIDCS could give a user a permission: by a role, a share or a host ACL. It cannot widen on one VM.

import { quote } from '../../base/quote.js';
import { shellLine } from '../../base/shell.js';
import { segmentsOf, userOfToken } from '../../core/index.js';
import type { Remedy } from '../../system-api/installation.js';
import type { Change } from './changes/change.js';
import { reaches } from './host-acl.js';
import { openidcs } from './model.js';
import { expand, NAMED_SHARES, permissionsOfRole, permissionsOfShare, reachOf } from './permissions.js';
import type { Records } from './records.js';
import { roleNames } from './references.js';
import { vmAt } from './resources.js';
import { describeShare } from './wording.js';
import { rolesOf, type Share, shareOf, type User, type Vm } from './world.js';

/** One thing to do, and the same in words. */
export interface Step {
  readonly changes: readonly Change[];
  readonly note: string;
}

/** Each is tried on the engine, and where the smallest fail the larger ones rarely do better. */
const MOST_ROLES = 4;

/** Each remedy enables the user and admits them to the host if it must, and may add a role, a share, or both. */
export function* findRemedies(records: Records, subject: string, path: string, permission: string): Iterable<Remedy> {
  const user = records.users.get(userOfToken(subject) || subject);
  if (!user) return;
  const [, name = ''] = segmentsOf(path);
  const vm = vmAt(records, path);
  const isBarred = records.hosts.has(name) && !reaches(records.settings, user, name);
  const needed = [...(user.enabled === false ? [enabling(user)] : []), ...(isBarred ? [admitting(user, name)] : [])];
  const sharing = vm && vm.owner !== user.name ? sharingFor(records, user, vm, permission) : undefined;
  const roles = records.tokens.get(subject)?.snapshot ? [] : assignments(records, user, permission);
  for (const role of [undefined, ...roles]) {
    for (const share of new Set([undefined, sharing])) {
      const steps = [...needed, role, share].filter((step) => step !== undefined);
      if (steps.length > 0) yield remedyOf(steps);
    }
  }
}

/** OpenIDCS has no command line, so the command is permtree's. */
export function remedyOf(steps: readonly Step[]): Remedy {
  const changes = steps.flatMap((step) => step.changes);
  return {
    changes,
    commands: [`${shellLine(['printf', '%s', JSON.stringify(changes)])} | permtree apply -`],
    notes: [`In OpenIDCS, ${steps.map(({ note }) => note).join(', and ')}.`],
  };
}

export function admitting({ name, hosts = [] }: User, host: string): Step {
  return {
    changes: [{ op: 'updateUser', name, hosts: hosts === 'all' ? hosts : [...hosts, host] }],
    note: `add ${quote(host)} to the host ACL of ${quote(name)}`,
  };
}

function enabling({ name }: User): Step {
  return { changes: [{ op: 'updateUser', name, enabled: true }], note: `enable ${quote(name)}` };
}

/** A first share caps its user, so it lists what they have on the VM without one. None if the present one will do. */
function sharingFor(records: Records, user: User, vm: Vm, permission: string): Step | undefined {
  const present = shareOf(vm, user.name);
  const kept = present === undefined ? heldOnAnyVm(records, user) : permissionsOfShare(present);
  if (present === undefined ? vm.owner === undefined : kept.includes(permission)) return undefined;
  const listed = openidcs.privileges.filter((each) => each === permission || kept.includes(each));
  const named = [...NAMED_SHARES].find(([, permissions]) => permissions.join() === listed.join());
  const permissions = (named?.[0] ?? listed) as Share;
  return {
    changes: [{ op: 'share', vm: vm.name, user: user.name, permissions }],
    note: `share the VM ${quote(vm.name)} with ${quote(user.name)} for ${describeShare(permissions)}`,
  };
}

function heldOnAnyVm(records: Records, user: User): string[] {
  const roles = rolesOf(user).filter((name) => reachOf(records.settings, records.roles, name) === 'all');
  const allows = records
    .policiesOf(user)
    .filter(({ effect }) => effect === 'allow')
    .filter((policy) => policy.users?.includes(user.name) || policy.roles?.some((name) => roles.includes(name)));
  const ofRoles = roles.flatMap((name) => permissionsOfRole(records.roles, name) ?? []);
  return expand([...ofRoles, ...allows.flatMap(({ actions }) => actions)]);
}

/** The roles that have `permission`, the smallest first, and then a new one. None lets its holder take any other role. */
function assignments(records: Records, user: User, permission: string): Step[] {
  const known = roleNames(records.roles);
  const assigning = (role: string): Change => {
    return { op: 'updateUser', name: user.name, additionalRoles: [...(user.additionalRoles ?? []), role] };
  };
  const existing = [...known.keys()]
    .filter((name) => !rolesOf(user).includes(name))
    .map((name) => ({ name, permissions: expand(permissionsOfRole(records.roles, name) ?? []) }))
    .filter(({ permissions }) => permissions.includes(permission) && !permissions.includes('rbac:manage'))
    .sort((a, b) => a.permissions.length - b.permissions.length)
    .slice(0, MOST_ROLES)
    .map(({ name }) => ({
      changes: [assigning(name)],
      note: `give ${quote(user.name)} the additional role ${quote(name)}`,
    }));
  const stem = permission.replace(':', '-');
  let name = stem;
  for (let number = 2; known.has(name); number++) name = `${stem}-${number}`;
  const note = `create a role ${quote(name)} with ${permission}, and give it to ${quote(user.name)}`;
  return [...existing, { changes: [{ op: 'addRole', name, permissions: [permission] }, assigning(name)], note }];
}
