// Every name in a record must exist. A misspelt one would lift a deny, or leave an ACL with less to narrow.

import { type ErrorCode, within } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { forEachInSteps, type Work } from '../../base/work.js';
import type { Table } from '../../system-api/tables.js';
import { BUILT_IN_ROLES, isBuiltIn } from './permissions.js';
import type { Keys, Records } from './records.js';
import { rolesOf, tokenId, usersOf } from './world.js';

const CODES = {
  host: 'unknown-object',
  VM: 'unknown-object',
  role: 'unknown-role',
  user: 'unknown-user',
  policy: 'unknown-policy',
  token: 'unknown-token',
} as const satisfies Record<string, ErrorCode>;

/** What a name can refer to. */
export type Kind = keyof typeof CODES;

interface Known {
  has(name: string): boolean;
  keys(): Iterable<string>;
}

/** Throws at the first name that refers to nothing, in all records or in those of `keys`. */
export function* checkingReferences({ hosts, roles, users, vms, policies, tokens }: Records, keys?: Keys): Work {
  const known = roleNames(roles);
  yield* forEachInSteps(users.values(keys?.users), (user) => {
    within(`user ${quote(user.name)}`, () => {
      requireAll(known, 'role', rolesOf(user));
      if (user.hosts !== 'all') requireAll(hosts, 'host', user.hosts);
    });
  });
  yield* forEachInSteps(vms.values(keys?.vms), (vm) => {
    within(`VM ${quote(vm.name)}`, () => {
      requireAll(hosts, 'host', [vm.host]);
      requireAll(users, 'user', usersOf(vm));
    });
  });
  yield* forEachInSteps(policies.values(keys?.policies), (policy) => {
    within(`policy ${quote(policy.name)}`, () => {
      requireAll(users, 'user', policy.users);
      requireAll(known, 'role', policy.roles);
    });
  });
  yield* forEachInSteps(tokens.values(keys?.tokens), (token) => {
    const { user, snapshot } = token;
    within(`token ${quote(tokenId(token))}`, () => {
      requireAll(users, 'user', [user]);
      if (!snapshot) return;
      requireAll(roleNames(new Set(snapshot.roles.map(({ name }) => name))), 'role', snapshot.held);
      for (const policy of snapshot.policies) {
        requireAll(new Set([user]), 'user', policy.users);
        requireAll(new Set(snapshot.held), 'role', policy.roles);
      }
    });
  });
}

/** The record of that name. Throws if there is none. */
export function requireRecord<T>(table: Table<string, T>, kind: Kind, name: string): T {
  requireAll(table, kind, [name]);
  return table.get(name) as T;
}

/** Throws at the first of `names` that is not known. */
export function requireAll(known: Known, kind: Kind, names: readonly string[] = []): void {
  for (const name of names) {
    if (!known.has(name))
      throw unknownName(CODES[kind], kind, name, known.keys(), kind === 'role' ? BUILT_IN_ROLES : []);
  }
}

/** The names of the built-in roles and of `custom`. */
export function roleNames(custom: Known): Known {
  return {
    has: (name) => isBuiltIn(name) || custom.has(name),
    keys: () => new Set([...BUILT_IN_ROLES, ...custom.keys()]),
  };
}
