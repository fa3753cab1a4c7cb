// What reaches nothing, gives nothing, or is more open than it looks.

import { quote } from '../../../base/quote.js';
import type { Report } from '../../../system-api/finding.js';
import { mayUseHost } from '../host-acl.js';
import { customRole, expandPermissions, permissionsOfRole, permissionsOfShare, reachOf } from '../permissions.js';
import type { Records } from '../records.js';
import { admitToHost, toRemedy } from '../remedies.js';
import { vmPath } from '../resources.js';
import { rolesOf, type Share, tokenId, type User, usersOf, type Vm } from '../world.js';
import { findWarnings } from './warnings.js';

/** The findings about a world's users, VMs, roles, policies and tokens. */
export function* lint(records: Records): Iterable<Report> {
  yield* findWarnings(records);
  for (const user of records.users.values()) if (user.enabled !== false) yield* withoutHosts(records, user);
  for (const vm of records.vms.values()) yield* [...barredUsers(records, vm), ...idleShares(records, vm)];
  yield* openVms(records);
  yield* escalatingRoles(records);
  yield* outdatedTokens(records);
}

function* withoutHosts({ settings, hosts }: Records, user: User): Iterable<Report> {
  const { name, hosts: acl = [] } = user;
  if (hosts.size === 0 || acl === 'all' || acl.length > 0 || settings.emptyHostAcl === 'allow-all') return;
  const isAdmin = rolesOf(user).includes('admin');
  const changes = [{ op: 'updateUser', name, hosts: 'all' } as const];
  yield {
    code: 'unreachable',
    subject: name,
    message: `${isAdmin ? 'the admin' : 'user'} ${quote(name)} can reach no host, since an empty host ACL bars them all`,
    advice: isAdmin ? "Give them 'hosts: all'; host ACLs bind admins too." : "List their 'hosts'.",
    ...(isAdmin && { remedy: toRemedy([{ changes, note: `let ${quote(name)} use all hosts` }]) }),
  };
}

/** A user who has no host at all has a finding already. */
function* barredUsers({ settings, users }: Records, vm: Vm): Iterable<Report> {
  for (const user of users.values(usersOf(vm))) {
    if (user.enabled === false || !user.hosts?.length || mayUseHost(settings, user, vm.host)) continue;
    const tie = user.name === vm.owner ? 'owns' : 'has a share of';
    yield {
      code: 'unreachable',
      subject: user.name,
      path: vmPath(vm),
      message: `user ${quote(user.name)} ${tie} vm:${vm.name}, but their host ACL lacks its host ${quote(vm.host)}`,
      advice: 'Add the host to their ACL, or move the VM.',
      remedy: toRemedy([admitToHost(user, vm.host)]),
    };
  }
}

function* idleShares(records: Records, vm: Vm): Iterable<Report> {
  for (const [name, share] of Object.entries(vm.shares ?? {})) {
    const about = { code: 'no-effect', subject: name, path: vmPath(vm) } as const;
    const what = `the share of vm:${vm.name} with ${quote(name)}`;
    if (name === vm.owner) {
      const remedy = toRemedy([{ changes: [{ op: 'unshare', vm: vm.name, user: name }], note: `end ${what}` }]);
      yield { ...about, message: `${what} has no effect, since it does not cap the owner`, advice: 'End it.', remedy };
    } else if (givesNothing(records, records.users.get(name) as User, share)) {
      const message = `${what} gives nothing: a share only narrows, and no role of theirs has any of it on that VM`;
      yield { ...about, message, advice: "Give them a role that does, such as 'user'." };
    }
  }
}

/** An empty share is meant to give nothing. */
function givesNothing(records: Records, user: User, share: Share): boolean {
  const shared = permissionsOfShare(share);
  const counting = rolesOf(user).filter((name) => reachOf(records.settings, records.roles, name) !== 'own');
  const held = expandPermissions([
    ...counting.flatMap((name) => permissionsOfRole(records.roles, name) ?? []),
    ...records.policiesOf(user).flatMap(({ effect, actions }) => (effect === 'allow' ? actions : [])),
  ]);
  return shared.length > 0 && !shared.some((each) => held.includes(each));
}

function* openVms(records: Records): Iterable<Report> {
  const { settings, roles, users, vms, ownerlessByHost } = records;
  if (reachOf(settings, roles, 'user') !== 'tenant') return;
  const tenants = users.values(records.usersByRole.get('user')).filter(({ enabled }) => enabled !== false);
  for (const host of records.hosts.values(ownerlessByHost.keys())) {
    if (!tenants.some((user) => mayUseHost(settings, user, host))) continue;
    for (const vm of vms.values(ownerlessByHost.get(host))) {
      const message = `vm:${vm.name} has no owner, so the role 'user' counts on it for every tenant of host:${host}`;
      yield { code: 'too-open', path: vmPath(vm), message, advice: "Give it an 'owner'." };
    }
  }
}

function* escalatingRoles({ roles, usersByRole }: Records): Iterable<Report> {
  for (const name of roles.keys()) {
    const permissions = expandPermissions(customRole(roles, name)?.permissions ?? []);
    if (usersByRole.get(name).size === 0 || name === 'admin' || !permissions.includes('rbac:manage')) continue;
    if (permissions.length === expandPermissions(['*']).length) continue;
    const message = `role ${quote(name)} has rbac:manage, with which its holders can give themselves any role`;
    yield { code: 'self-escalation', role: name, message, advice: 'Leave that to the admins.' };
  }
}

function* outdatedTokens({ tokens, users }: Records): Iterable<Report> {
  for (const token of tokens.values()) {
    const held = rolesOf(users.get(token.user) as User);
    const lost = token.snapshot?.held.filter((name) => !held.includes(name)) ?? [];
    if (lost.length === 0 || token.expires <= Date.now() / 1000) continue;
    const { user, name } = token;
    yield {
      code: 'token-exceeds-user',
      subject: tokenId(token),
      message: `the frozen token ${quote(tokenId(token))} keeps ${lost.map(quote).join(' and ')}, which its user has lost`,
      advice: 'Revoke it.',
      remedy: toRemedy([{ changes: [{ op: 'revokeToken', user, name }], note: `revoke ${quote(tokenId(token))}` }]),
    };
  }
}
