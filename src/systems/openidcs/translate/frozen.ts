// A frozen token can hold more than its user, so it is a user of the engine, with roles and policies of its own.

import type { Config } from '../../../core/index.js';
import { reaches } from '../host-acl.js';
import type { Records } from '../records.js';
import { type Snapshot, type Token, tokenId, type User } from '../world.js';
import { translatePolicy } from './policies.js';
import { frozenRealm, groupId } from './realm.js';
import { entriesOnHosts, entriesOnVm, LIMITED_ROLES, translateRole } from './roles.js';

/** It has entries only on the hosts that its user may use, since the host ACL would bar it from the others. */
export function translateFrozen(records: Records, user: User, token: Token, snapshot: Snapshot): Partial<Config> {
  const id = tokenId(token);
  const realm = frozenRealm(id, snapshot);
  const held = [...new Set(snapshot.held)];
  const hosts = hostsReachedBy(records, user);
  const vmEntries = held
    .filter((name) => LIMITED_ROLES.includes(name))
    .flatMap((name) => {
      const ownerless = hosts.flatMap((host) => [...records.ownerlessByHost.get(host)]);
      const vms = records.vms.values(new Set([...records.vmsByUser.get(user.name), ...ownerless]));
      return vms
        .filter(({ host }) => reaches(records.settings, user, host))
        .flatMap((vm) => entriesOnVm(records, realm, name, vm, (each) => each === user.name));
    });
  return {
    users: [{ id, enabled: user.enabled ?? true, expires: token.expires }],
    groups: held.map((name) => ({ id: groupId(realm, name), members: [id] })),
    roles: held.flatMap((name) => translateRole(realm, name)),
    entries: [...held.flatMap((name) => entriesOnHosts(records, realm, name, hosts)), ...vmEntries],
    policies: snapshot.policies.flatMap((policy) => translatePolicy(records, realm, policy)),
  };
}

function hostsReachedBy({ settings, hosts }: Records, user: User): string[] {
  if (user.hosts !== 'all' && user.hosts?.length) return [...new Set(user.hosts)];
  return reaches(settings, user, '') ? hosts.keys() : [];
}
