import type { ProxmoxPrivilege } from 'permtree';
import type { Estate, Query } from '../estate.js';

/** Another way to answer the stream. The fast ones each have their own loop, so that no call site is shared. */
export interface Baseline<P extends string = ProxmoxPrivilege> {
  /** 1 for each query that is allowed. */
  readonly answer: (queries: readonly Query<P>[]) => Uint8Array;
}

export function add<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Each user's groups, as `@group`. */
export function groupsByUser({ config }: Estate): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const { id, members = [] } of config.groups) {
    const name = `@${id}`;
    for (const member of members) add(groups, member, name);
  }
  return groups;
}

/** The path of each pooled VM's pool. */
export function poolByVm({ config }: Estate): Map<string, string> {
  const pools = new Map<string, string>();
  for (const { id, members = [] } of config.pools) {
    const path = `/pool/${id}`;
    for (const member of members) pools.set(member, path);
  }
  return pools;
}

/** No peer knows separated tokens, so each checks one twice: as itself, and as its user. */
export function peer(estate: Estate, holds: (subject: string, path: string, privilege: string) => boolean): Baseline {
  const owners = userByToken(estate);
  const allows = ({ subject, path, privilege }: Query): boolean => {
    const user = owners.get(subject);
    return holds(subject, path, privilege) && (user === undefined || holds(user, path, privilege));
  };
  return { answer: (queries) => new Uint8Array(queries.map((query) => Number(allows(query)))) };
}

export function userByToken({ config }: Estate): Map<string, string> {
  return new Map(config.tokens.map(({ id }) => [id, id.slice(0, id.indexOf('!'))]));
}

/** Each subject's entries and its groups', from the least specific to the most. */
export function entriesBySubject(estate: Estate): Map<string, Estate['config']['entries']> {
  const own = new Map<string, Estate['config']['entries'][number][]>();
  for (const entry of estate.config.entries) add(own, entry.subject, entry);
  const groups = groupsByUser(estate);
  const depth = (path: string): number => (path === '/' ? 0 : path === '/vms' ? 1 : 2);
  return new Map(
    [...estate.config.users, ...estate.config.tokens].map(({ id }) => [
      id,
      [...(groups.get(id) ?? []), id]
        .flatMap((name) => own.get(name) ?? [])
        .sort((a, b) => depth(a.path) - depth(b.path)),
    ]),
  );
}
