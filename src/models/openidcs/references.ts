// Every name in a record must exist. A misspelt one would lift a deny, or leave an ACL with less to narrow.

import { type ErrorCode, within } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { openidcs } from './model.js';
import { type Records, type Role, rolesOf } from './world.js';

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

/** Throws at the first name that refers to nothing. */
export function checkReferences({ hosts, roles, users, vms, policies, tokens }: Records): void {
  const known = roleNames(roles.values());
  for (const user of users.values()) {
    within(`user ${quote(user.name)}`, () => {
      requireAll(known, 'role', rolesOf(user));
      if (user.hosts !== 'all') requireAll(hosts, 'host', user.hosts);
    });
  }
  for (const { name, host, owner, shares = {} } of vms.values()) {
    within(`VM ${quote(name)}`, () => {
      requireAll(hosts, 'host', [host]);
      requireAll(users, 'user', [...(owner === undefined ? [] : [owner]), ...Object.keys(shares)]);
    });
  }
  for (const policy of policies.values()) {
    within(`policy ${quote(policy.name)}`, () => {
      requireAll(users, 'user', policy.users);
      requireAll(known, 'role', policy.roles);
    });
  }
  for (const [id, { user, snapshot }] of tokens) {
    within(`token ${quote(id)}`, () => {
      requireAll(users, 'user', [user]);
      if (!snapshot) return;
      requireAll(roleNames(snapshot.roles), 'role', snapshot.held);
      for (const policy of snapshot.policies) {
        requireAll(new Set([user]), 'user', policy.users);
        requireAll(new Set(snapshot.held), 'role', policy.roles);
      }
    });
  }
}

/** The record of that name. Throws if there is none. */
export function requireRecord<T>(table: ReadonlyMap<string, T>, kind: Kind, name: string): T {
  requireAll(table, kind, [name]);
  return table.get(name) as T;
}

/** Throws at the first of `names` that is not known. */
export function requireAll(
  known: ReadonlySet<string> | ReadonlyMap<string, unknown>,
  kind: Kind,
  names: readonly string[] = [],
): void {
  for (const name of names) {
    if (!known.has(name))
      throw unknownName(CODES[kind], kind, name, known.keys(), kind === 'role' ? Object.keys(openidcs.roles) : []);
  }
}

/** The names of the built-in roles and of `custom`. */
export function roleNames(custom: Iterable<Role>): Set<string> {
  return new Set([...Object.keys(openidcs.roles), ...Array.from(custom, (role) => role.name)]);
}
