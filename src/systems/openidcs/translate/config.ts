import { append } from '../../../base/multimap.js';
import { flatMapInSteps, type Work } from '../../../base/work.js';
import type { Config, Entry, Group } from '../../../core/index.js';
import { aclLabel } from '../host-acl.js';
import type { Records } from '../records.js';
import { roleNames } from '../references.js';
import { rolesOf, tokenId, type Vm } from '../world.js';
import { aclGroupId, RESOURCE_RULES, translateHostAcl, translateShares } from './acls.js';
import { translateFrozen } from './frozen.js';
import { translateInventory } from './inventory.js';
import { groupId, liveNamespace } from './namespace.js';
import type { Parts } from './parts.js';
import { translatePolicy } from './policies.js';
import { countUses, entriesOnHosts, entriesOnVm, LIMITED_ROLES, translateRole } from './roles.js';

/** A config without links, which OpenIDCS has no use for. */
export type Translation = Omit<Config, 'links'>;

/** What those of `parts` that exist come to in the engine. A group has only the members that are among them. */
export function* translatingParts(records: Records, parts: Parts): Work<Translation> {
  const namespace = liveNamespace(records);
  const hosts = records.hosts.values(parts.hosts);
  const vms = records.vms.values(parts.vms);
  const tokens = records.tokens.values(parts.tokens);
  const frozen = yield* flatMapInSteps(tokens, (token) => {
    const user = records.users.get(token.user);
    return user && token.snapshot ? [translateFrozen(records, user, token, token.snapshot)] : [];
  });
  return {
    users: [
      ...records.users.values(parts.users).map(({ name, enabled = true }) => ({ id: name, enabled })),
      ...frozen.flatMap(({ users = [] }) => users),
    ],
    tokens: tokens
      .filter(({ snapshot }) => !snapshot)
      .map((token) => ({ id: tokenId(token), privsep: false, expires: token.expires })),
    groups: [...translateGroups(records, parts), ...frozen.flatMap(({ groups = [] }) => groups)],
    roles: [
      ...[...parts.roles].flatMap((name) => translateRole(namespace, name)),
      ...frozen.flatMap(({ roles = [] }) => roles),
    ],
    pools: translateInventory(records, hosts, vms),
    entries: [
      ...(yield* translatingEntries(records, parts, hosts, vms)),
      ...frozen.flatMap(({ entries = [] }) => entries),
    ],
    policies: [
      ...(parts.isWhole ? RESOURCE_RULES : []),
      ...records.policies.values(parts.policies).flatMap((policy) => translatePolicy(records, namespace, policy)),
      ...(yield* flatMapInSteps(parts.acls, (label) => translateHostAcl(records, label))),
      ...(yield* flatMapInSteps(vms, (vm) => translateShares(records, vm))),
      ...frozen.flatMap(({ policies = [] }) => policies),
    ],
  };
}

/** A role has its group even while nobody holds it, so that a policy which an operator has given the group stays. */
function translateGroups(records: Records, parts: Parts): Group[] {
  const namespace = liveNamespace(records);
  const members = new Map<string, string[]>();
  const limit = (name: string, subject: string): void => {
    const user = records.users.get(name);
    const label = user && aclLabel(user);
    if (label !== undefined) append(members, aclGroupId(label), subject);
  };
  for (const user of records.users.values(parts.users)) {
    for (const role of rolesOf(user)) append(members, groupId(namespace, role), user.name);
    limit(user.name, user.name);
  }
  for (const token of records.tokens.values(parts.tokens)) if (token.snapshot) limit(token.user, tokenId(token));
  const known = roleNames(records.roles);
  return [
    ...[...parts.roles].filter((name) => known.has(name)).map((name) => groupId(namespace, name)),
    ...[...parts.aclGroups].filter((label) => records.usersByAcl.get(label).size > 0).map(aclGroupId),
  ].map((id) => ({ id, members: members.get(id) ?? [] }));
}

function* translatingEntries(
  records: Records,
  parts: Parts,
  hosts: readonly string[],
  vms: readonly Vm[],
): Work<Entry[]> {
  const namespace = liveNamespace(records);
  const isUsed = (name: string): boolean => countUses(records, name) > 0;
  const allHosts = parts.roleEntries.size > 0 ? records.hosts.keys() : [];
  const roles = parts.hosts.size > 0 ? roleNames(records.roles).keys() : parts.roleEntries;
  let entries = yield* flatMapInSteps([...roles].filter(isUsed), (name) =>
    entriesOnHosts(records, namespace, name, parts.roleEntries.has(name) ? allHosts : hosts),
  );
  for (const name of LIMITED_ROLES.filter(isUsed)) {
    const holders = records.usersByRole.get(name);
    const holds = (user: string): boolean => holders.has(user);
    entries = entries.concat(yield* flatMapInSteps(vms, (vm) => entriesOnVm(records, namespace, name, vm, holds)));
  }
  return entries;
}
