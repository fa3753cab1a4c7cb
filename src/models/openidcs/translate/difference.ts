import type { Change } from '../../../engine/change.js';
import type { Translation } from './config.js';

interface Difference<T> {
  readonly gone: T[];
  readonly added: T[];
  readonly changed: T[];
}

/** The changes that take an engine from one translation to the next. What refers to a record goes first and comes last. */
export function changesBetween(before: Translation, after: Translation): Change[] {
  const users = compare(before.users, after.users, idOf);
  const tokens = compare(before.tokens, after.tokens, idOf);
  const groups = compare(before.groups, after.groups, idOf);
  const roles = compare(before.roles, after.roles, idOf);
  const pools = compare(before.pools, after.pools, idOf);
  const members = compare(membershipsOf(before), membershipsOf(after), ({ group, member }) => `${group}\n${member}`);
  const entries = compare(before.entries, after.entries, ({ path, subject, role }) => `${path}\n${subject}\n${role}`);
  const policies = compare(before.policies, after.policies, idOf);
  return [
    ...[...policies.gone, ...policies.changed].map(({ id }): Change => ({ op: 'removePolicy', id })),
    ...entries.gone.map((entry): Change => ({ op: 'revoke', ...entry })),
    ...members.gone.map((membership): Change => ({ op: 'removeMember', ...membership })),
    ...groups.gone.map(({ id }): Change => ({ op: 'removeGroup', id })),
    ...roles.gone.map(({ id }): Change => ({ op: 'removeRole', id })),
    ...tokens.gone.map(({ id }): Change => ({ op: 'removeToken', id })),
    ...users.gone.map(({ id }): Change => ({ op: 'removeUser', id })),
    ...pools.gone.toReversed().map(({ id }): Change => ({ op: 'removePool', id })),
    ...pools.added.map(({ id }): Change => ({ op: 'addPool', id })),
    ...users.added.map((user): Change => ({ op: 'addUser', ...user })),
    ...users.changed.map((user): Change => ({ op: 'updateUser', ...user })),
    ...tokens.added.map((token): Change => ({ op: 'addToken', ...token })),
    ...tokens.changed.map((token): Change => ({ op: 'updateToken', ...token })),
    ...roles.added.map((role): Change => ({ op: 'addRole', ...role })),
    ...roles.changed.map((role): Change => ({ op: 'updateRole', ...role })),
    ...groups.added.map(({ id }): Change => ({ op: 'addGroup', id })),
    ...members.added.map((membership): Change => ({ op: 'addMember', ...membership })),
    ...[...entries.added, ...entries.changed].map((entry): Change => ({ op: 'grant', ...entry })),
    ...[...policies.added, ...policies.changed].map((policy): Change => ({ op: 'addPolicy', ...policy })),
  ];
}

function compare<T>(before: readonly T[], after: readonly T[], keyOf: (item: T) => string): Difference<T> {
  const unseen = new Map(before.map((item) => [keyOf(item), item]));
  const added: T[] = [];
  const changed: T[] = [];
  for (const item of after) {
    const key = keyOf(item);
    const old = unseen.get(key);
    if (old === undefined) added.push(item);
    else if (JSON.stringify(old) !== JSON.stringify(item)) changed.push(item);
    unseen.delete(key);
  }
  return { gone: [...unseen.values()], added, changed };
}

function membershipsOf({ groups }: Translation): { group: string; member: string }[] {
  return groups.flatMap(({ id, members = [] }) => members.map((member) => ({ group: id, member })));
}

function idOf({ id }: { id: string }): string {
  return id;
}
