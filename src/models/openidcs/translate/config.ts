import { append } from '../../../base/multimap.js';
import type { Config, Token, User } from '../../../engine/config.js';
import type { Records } from '../world.js';
import { MISPLACED, type SubjectsOf, translateHostAcls, translateShares } from './acls.js';
import { translateInventory } from './inventory.js';
import { translatePolicy } from './policies.js';
import { realmsOf } from './realm.js';
import { translateRoles } from './roles.js';

/** A config without links, which OpenIDCS has no use for. */
export type Translation = Omit<Config, 'links'>;

/** The engine's config for a world. */
export function translate(records: Records): Translation {
  const users: User[] = Array.from(records.users.values(), ({ name, enabled = true }) => ({ id: name, enabled }));
  const tokens: Token[] = [];
  const frozen = new Map<string, string[]>();
  for (const [id, { user, expires, snapshot }] of records.tokens) {
    if (snapshot) {
      users.push({ id, enabled: records.users.get(user)?.enabled ?? true, expires });
      append(frozen, user, id);
    } else {
      tokens.push({ id, privsep: false, expires });
    }
  }
  const subjectsOf: SubjectsOf = (user) => [user, ...(frozen.get(user) ?? [])];
  const realms = realmsOf(records);
  const parts = realms.map((realm) => translateRoles(records, realm));
  return {
    users,
    tokens,
    groups: parts.flatMap((part) => part.groups),
    roles: parts.flatMap((part) => part.roles),
    pools: translateInventory(records),
    entries: parts.flatMap((part) => part.entries),
    policies: [
      ...MISPLACED,
      ...realms.flatMap((realm) => realm.policies.flatMap((policy) => translatePolicy(records, realm, policy))),
      ...translateHostAcls(records, subjectsOf),
      ...translateShares(records, subjectsOf),
    ],
  };
}
