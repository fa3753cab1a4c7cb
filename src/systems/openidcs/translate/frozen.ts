// A frozen token can hold more than its user, so it is a user of the engine, with roles and policies of its own.

import type { Config } from '../../../core/index.js';
import { mayUseHost } from '../host-acl.js';
import type { Records } from '../records.js';
import { type Snapshot, type Token, tokenId, type User } from '../world.js';
import { frozenNamespace, groupId } from './namespace.js';
import { translatePolicy } from './policies.js';
import { entriesOnHosts, entriesOnVm, LIMITED_ROLES, translateRole } from './roles.js';

/** It has entries only on the hosts that its user may use, since the host ACL would bar it from the others. */
export function translateFrozen(records: Records, user: User, token: Token, snapshot: Snapshot): Partial<Config> {
  const id = tokenId(token);
  const namespace = frozenNamespace(id, snapshot);
  const held = [...new Set(snapshot.held)];
  const hosts = hostsReachedBy(records, user);
  const vmEntries = held
    .filter((name) => LIMITED_ROLES.includes(name))
    .flatMap((name) => {
      const ownerless = hosts.flatMap((host) => [...records.ownerlessByHost.get(host)]);
      const vms = records.vms.values(new Set([...records.vmsByUser.get(user.name), ...ownerless]));
      return vms
        .filter(({ host }) => mayUseHost(records.settings, user, host))
        .flatMap((vm) => entriesOnVm(records, namespace, name, vm, (each) => each === user.name));
    });
  return {
    users: [{ id, enabled: user.enabled ?? true, expires: token.expires }],
    groups: held.map((name) => ({ id: groupId(namespace, name), members: [id] })),
    roles: held.flatMap((name) => translateRole(namespace, name)),
    entries: [...held.flatMap((name) => entriesOnHosts(records, namespace, name, hosts)), ...vmEntries],
    policies: snapshot.policies.flatMap((policy) => translatePolicy(records, namespace, policy)),
  };
}

function hostsReachedBy({ settings, hosts }: Records, user: User): string[] {
  if (user.hosts !== 'all' && user.hosts?.length) return [...new Set(user.hosts)];
  return mayUseHost(settings, user, '') ? hosts.keys() : [];
}
