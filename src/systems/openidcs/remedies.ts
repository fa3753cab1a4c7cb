// How OpenIDCS could give a user a permission: by a role, a share or a host ACL. It cannot widen on one VM.

import { quote } from '../../base/quote.js';
import { shellLine } from '../../base/shell.js';
import { segmentsOf, userOfToken } from '../../core/index.js';
import type { Remedy } from '../../system-api/installation.js';
import type { Change } from './changes/change.js';
import { mayUseHost } from './host-acl.js';
import { openidcs } from './model.js';
import { expandPermissions, NAMED_SHARES, permissionsOfRole, permissionsOfShare, reachOf } from './permissions.js';
import type { Records } from './records.js';
import { roleNames } from './references.js';
import { findVm } from './resources.js';
import { describeShare } from './wording.js';
import { rolesOf, type Share, shareOf, type User, type Vm } from './world.js';

/** One thing to do, and the same in words. */
export interface Action {
  readonly changes: readonly Change[];
  readonly note: string;
}

/** How many existing roles are offered. Each costs a trial, and larger roles rarely succeed where the smallest fail. */
const MOST_ROLES = 4;

/** Each remedy enables the user and admits them to the host if it must, and may add a role, a share, or both. */
export function* findRemedies(records: Records, subject: string, path: string, permission: string): Iterable<Remedy> {
  const user = records.users.get(userOfToken(subject) || subject);
  if (!user) return;
  const [, name = ''] = segmentsOf(path);
  const vm = findVm(records, path);
  const isBarred = records.hosts.has(name) && !mayUseHost(records.settings, user, name);
  const needed = [
    ...(user.enabled === false ? [enableUser(user)] : []),
    ...(isBarred ? [admitToHost(user, name)] : []),
  ];
  const sharing = vm && vm.owner !== user.name ? planShare(records, user, vm, permission) : undefined;
  const roles = records.tokens.get(subject)?.snapshot ? [] : planRoles(records, user, permission);
  for (const role of [undefined, ...roles]) {
    for (const share of new Set([undefined, sharing])) {
      const steps = [...needed, role, share].filter((step) => step !== undefined);
      if (steps.length > 0) yield toRemedy(steps);
    }
  }
}

/** OpenIDCS has no command line, so the command is permtree's. */
export function toRemedy(steps: readonly Action[]): Remedy {
  const changes = steps.flatMap((step) => step.changes);
  return {
    changes,
    commands: [`${shellLine(['printf', '%s', JSON.stringify(changes)])} | permtree apply -`],
    notes: [`In OpenIDCS, ${steps.map(({ note }) => note).join(', and ')}.`],
  };
}

/** Adds a host to a user's host ACL. */
export function admitToHost({ name, hosts = [] }: User, host: string): Action {
  return {
    changes: [{ op: 'updateUser', name, hosts: hosts === 'all' ? hosts : [...hosts, host] }],
    note: `add ${quote(host)} to the host ACL of ${quote(name)}`,
  };
}

function enableUser({ name }: User): Action {
  return { changes: [{ op: 'updateUser', name, enabled: true }], note: `enable ${quote(name)}` };
}

/**
 * The share that adds `permission`, unless the present one has it. A first share is a cap, so it also lists what the
 * user has now.
 */
function planShare(records: Records, user: User, vm: Vm, permission: string): Action | undefined {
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
  return expandPermissions([...ofRoles, ...allows.flatMap(({ actions }) => actions)]);
}

/** The roles that have `permission`, the smallest first, and then a new one. None lets its holder take any other role. */
function planRoles(records: Records, user: User, permission: string): Action[] {
  const known = roleNames(records.roles);
  const assigning = (role: string): Change => {
    return { op: 'updateUser', name: user.name, additionalRoles: [...(user.additionalRoles ?? []), role] };
  };
  const existing = [...known.keys()]
    .filter((name) => !rolesOf(user).includes(name))
    .map((name) => ({ name, permissions: expandPermissions(permissionsOfRole(records.roles, name) ?? []) }))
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
