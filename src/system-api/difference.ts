import type { Change, Config } from '../core/index.js';

interface Difference<T> {
  readonly gone: T[];
  readonly added: T[];
  readonly changed: T[];
}

/**
 * The changes that take an engine from one config, or one part of it, to another. What refers to a record goes first and
 * comes last. A pool is listed after the one that it is in.
 */
export function changesBetween(before: Partial<Config>, after: Partial<Config>): Change[] {
  const of = <T>(
    itemsOf: (config: Partial<Config>) => readonly T[] | undefined,
    keyOf: (item: T) => string,
  ): Difference<T> => compare(itemsOf(before) ?? [], itemsOf(after) ?? [], keyOf);
  const idOf = ({ id }: { id: string }): string => id;
  const users = of((config) => config.users, idOf);
  const tokens = of((config) => config.tokens, idOf);
  const groups = of((config) => config.groups?.map(({ members: _, ...group }) => group), idOf);
  const roles = of((config) => config.roles, idOf);
  const pools = of((config) => config.pools?.map(({ members: _, ...pool }) => pool), idOf);
  const policies = of((config) => config.policies, idOf);
  const members = of(
    (config) => config.groups?.flatMap(({ id, members = [] }) => members.map((member) => ({ group: id, member }))),
    ({ group, member }) => `${group}\n${member}`,
  );
  const pooled = of(
    (config) => config.pools?.flatMap(({ id, members = [] }) => members.map((path) => ({ pool: id, path }))),
    ({ pool, path }) => `${pool}\n${path}`,
  );
  const links = of(
    (config) => config.links,
    ({ path, parent }) => `${path}\n${parent}`,
  );
  const entries = of(
    (config) => config.entries,
    ({ path, subject, role }) => `${path}\n${subject}\n${role}`,
  );
  const as = (op: Change['op'], ...lists: object[][]): Change[] =>
    lists.flat().map((fields) => ({ op, ...fields }) as Change);
  const removing = (op: Change['op'], ...lists: { id: string }[][]): Change[] =>
    as(
      op,
      lists.flat().map(({ id }) => ({ id })),
    );
  return [
    ...removing('removePolicy', policies.gone, policies.changed),
    ...as('revoke', entries.gone),
    ...as('unlink', links.gone),
    ...as('removeFromPool', pooled.gone),
    ...as('removeMember', members.gone),
    ...removing('removeGroup', groups.gone),
    ...removing('removeRole', roles.gone),
    ...removing('removeToken', tokens.gone),
    ...removing('removeUser', users.gone),
    ...removing('removePool', pools.gone.toReversed()),
    ...as('addPool', pools.added),
    ...as('updatePool', pools.changed),
    ...as('addUser', users.added),
    ...as('updateUser', users.changed),
    ...as('addToken', tokens.added),
    ...as('updateToken', tokens.changed),
    ...as('addRole', roles.added),
    ...as('updateRole', roles.changed),
    ...as('addGroup', groups.added),
    ...as('updateGroup', groups.changed),
    ...as('addMember', members.added),
    ...as('addToPool', pooled.added),
    ...as('link', links.added),
    ...as('grant', entries.added, entries.changed),
    ...as('addPolicy', policies.added, policies.changed),
  ];
}

/** An update keeps the fields that it does not name, so a changed record has `''` for each text that it has lost. */
function compare<T>(before: readonly T[], after: readonly T[], keyOf: (item: T) => string): Difference<T> {
  const unseen = new Map(before.map((item) => [keyOf(item), item]));
  const added: T[] = [];
  const changed: T[] = [];
  for (const item of after) {
    const key = keyOf(item);
    const old = unseen.get(key);
    if (old === undefined) added.push(item);
    else if (JSON.stringify(old) !== JSON.stringify(item)) changed.push({ ...item, ...cleared(old, item) });
    unseen.delete(key);
  }
  return { gone: [...unseen.values()], added, changed };
}

function cleared<T>(old: T, item: T): object {
  const lost = Object.entries(old as object).filter(
    ([field, was]) => typeof was === 'string' && !(field in (item as object)),
  );
  return Object.fromEntries(lost.map(([field]) => [field, '']));
}
