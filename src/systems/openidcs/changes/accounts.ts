import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import type { Records } from '../records.js';
import { requireRecord } from '../references.js';
import { rolesOf, type Snapshot, tokenId, type User } from '../world.js';
import { addToken } from './add.js';
import type { FieldsOf } from './change.js';
import { withoutShare } from './objects.js';

const TOKEN_SECONDS = 24 * 60 * 60;

/** Takes the user's tokens, shares and attachments with it, so that a later namesake inherits nothing. */
export function removeUser(records: Records, { name }: FieldsOf<'removeUser'>): void {
  const { users, vms, policies, tokens } = records;
  requireRecord(users, 'user', name);
  for (const vm of vms.values(records.vmsByUser.get(name))) {
    // Without an owner, the VM would be open to every tenant of its host.
    if (vm.owner === name) {
      throw conflict(`user ${quote(name)} owns VM ${quote(vm.name)}; give it another owner first`);
    }
    vms.set(vm.name, withoutShare(vm, name));
  }
  for (const policy of policies.values(records.policiesByUser.get(name))) {
    policies.set(policy.name, { ...policy, users: policy.users?.filter((user) => user !== name) });
  }
  for (const id of [...records.tokensByUser.get(name)]) tokens.delete(id);
  users.delete(name);
}

/** The user's expired tokens go at the same time, or every sign-in would leave one behind for good. */
export function issueToken(
  records: Records,
  { user, name, frozen, expires }: FieldsOf<'issueToken'>,
  now: number,
): void {
  const owner = requireRecord(records.users, 'user', user);
  for (const token of records.tokens.values(records.tokensByUser.get(user))) {
    if (token.expires <= now) records.tokens.delete(tokenId(token));
  }
  const snapshot = frozen ? takeSnapshot(records, owner) : undefined;
  addToken(records, { user, name, expires: expires ?? now + TOKEN_SECONDS, snapshot });
}

/** Throws at an unknown token. */
export function revokeToken({ tokens }: Records, token: FieldsOf<'revokeToken'>): void {
  requireRecord(tokens, 'token', tokenId(token));
  tokens.delete(tokenId(token));
}

function takeSnapshot(records: Records, user: User): Snapshot {
  const held = rolesOf(user);
  const policies = records.policiesOf(user).map(({ users = [], roles = [], ...policy }) => ({
    ...policy,
    users: users.filter((name) => name === user.name),
    roles: roles.filter((name) => held.includes(name)),
  }));
  return {
    held,
    roles: held.flatMap((name) => records.roles.get(name) ?? []),
    policies,
  };
}
