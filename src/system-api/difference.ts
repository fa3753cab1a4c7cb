import type { Change, Config } from '../core/index.js';

interface Difference<T> {
  readonly gone: readonly T[];
  readonly added: readonly T[];
  readonly changed: readonly T[];
}

const NONE: Difference<never> = { gone: [], added: [], changed: [] };

/**
 * The changes that take an engine from one config, or one part of it, to another. A record is removed after all that
 * refers to it, and added before. Each config must list a pool after the pool that holds it.
 */
export function changesBetween(before: Partial<Config>, after: Partial<Config>): Change[] {
  const diff = <T>(read: (config: Partial<Config>) => readonly T[] | undefined, key: (item: T) => string) =>
    compare(read(before), read(after), key);
  const byId = ({ id }: { id: string }): string => id;
  const users = diff((config) => config.users, byId);
  const tokens = diff((config) => config.tokens, byId);
  const groups = diff((config) => config.groups?.map(({ members: _, ...group }) => group), byId);
  const roles = diff((config) => config.roles, byId);
  const pools = diff((config) => config.pools?.map(({ members: _, ...pool }) => pool), byId);
  const policies = diff((config) => config.policies, byId);
  const members = diff(
    (config) => config.groups?.flatMap(({ id, members = [] }) => members.map((member) => ({ group: id, member }))),
    ({ group, member }) => `${group}\n${member}`,
  );
  const pooled = diff(
    (config) => config.pools?.flatMap(({ id, members = [] }) => members.map((path) => ({ pool: id, path }))),
    ({ pool, path }) => `${pool}\n${path}`,
  );
  const links = diff(
    (config) => config.links,
    ({ path, parent }) => `${path}\n${parent}`,
  );
  const entries = diff((config) => config.entries, entryKey);

  const changes: Change[] = [];
  const add = (op: Change['op'], ...lists: (readonly object[])[]): void => {
    for (const list of lists) for (const fields of list) changes.push({ op, ...fields } as Change);
  };
  const remove = (op: Change['op'], ...lists: (readonly { id: string }[])[]): void => {
    for (const list of lists) for (const { id } of list) changes.push({ op, id } as Change);
  };
  remove('removePolicy', policies.gone, policies.changed);
  add('revoke', entries.gone);
  add('unlink', links.gone);
  add('removeFromPool', pooled.gone);
  add('removeMember', members.gone);
  remove('removeGroup', groups.gone);
  remove('removeRole', roles.gone);
  remove('removeToken', tokens.gone);
  remove('removeUser', users.gone);
  remove('removePool', pools.gone.toReversed());
  add('addPool', pools.added);
  add('updatePool', pools.changed);
  add('addUser', users.added);
  add('updateUser', users.changed);
  add('addToken', tokens.added);
  add('updateToken', tokens.changed);
  add('addRole', roles.added);
  add('updateRole', roles.changed);
  add('addGroup', groups.added);
  add('updateGroup', groups.changed);
  add('addMember', members.added);
  add('addToPool', pooled.added);
  add('link', links.added);
  add('grant', entries.added, entries.changed);
  add('addPolicy', policies.added, policies.changed);
  return changes;
}

/** What tells one entry from another. */
export function entryKey({ path, subject, role }: Config['entries'][number]): string {
  return `${path}\n${subject}\n${role}`;
}

function compare<T>(before: readonly T[] = [], after: readonly T[] = [], key: (item: T) => string): Difference<T> {
  if (before.length + after.length === 0) return NONE;
  const unseen = new Map(before.map((item) => [key(item), item]));
  const added: T[] = [];
  const changed: T[] = [];
  for (const [id, item] of new Map(after.map((each) => [key(each), each]))) {
    const old = unseen.get(id);
    if (old === undefined) added.push(item);
    else if (JSON.stringify(old) !== JSON.stringify(item)) changed.push({ ...item, ...clearedTexts(old, item) });
    unseen.delete(id);
  }
  return { gone: [...unseen.values()], added, changed };
}

/** `''` for each text that `item` has lost, since an update keeps the fields that it does not name. */
function clearedTexts<T>(old: T, item: T): object {
  const lost = Object.entries(old as object).filter(
    ([field, was]) => typeof was === 'string' && !(field in (item as object)),
  );
  return Object.fromEntries(lost.map(([field]) => [field, '']));
}
