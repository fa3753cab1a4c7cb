import { sorted, sortedById } from '../base/order.js';
import { copyPolicy } from './changes/policies.js';
import type { Config, Link } from './config.js';
import { byPathThenSubject } from './entry-list.js';
import { poolPath } from './names.js';
import { byTreeOrder } from './path.js';
import type { State } from './state/state.js';

/** A copy of the state as a config, sorted throughout, so that equal states give equal JSON. */
export function dumpConfig(state: State): Config {
  state.requireIntact();
  return {
    users: sortedById(state.users.records()).map((user) => ({ ...user })),
    tokens: sortedById(state.tokens.records()).map((token) => ({ ...token })),
    groups: sortedById(state.groups.records()).map((group) => ({
      ...group,
      members: sorted(state.subjects.membersOf(`@${group.id}`)),
    })),
    roles: sortedById(state.roles.records())
      .filter(({ id }) => !state.isBuiltIn(id))
      .map(({ id, privileges }) => ({ id, privileges: [...privileges] })),
    pools: sortedById(state.pools.records()).map((pool) => ({
      ...pool,
      members: sorted(state.links.childrenOf(poolPath(pool.id))),
    })),
    entries: [...state.entries.all()].sort(byPathThenSubject),
    links: linksOutsidePools(state),
    policies: sortedById(Array.from(state.policies.table.records(), ({ source }) => copyPolicy(source))),
  };
}

function linksOutsidePools(state: State): Link[] {
  const pools = new Set(Array.from(state.pools.ids(), poolPath));
  return state.links
    .all()
    .filter(({ parent }) => !pools.has(parent))
    .sort((a, b) => byTreeOrder(a.path, b.path) || byTreeOrder(a.parent, b.parent));
}

/** Whether the config has nothing that a new one lacks. */
export function isEmpty(state: State): boolean {
  const { users, tokens, groups, roles, pools, entries, links, policies, model } = state;
  const isDefault = (id: string): boolean =>
    model.superusers.includes(id) &&
    JSON.stringify(users.get(id)) === JSON.stringify({ id, enabled: true, expires: 0 });
  const records = [tokens.ids(), groups.ids(), pools.ids(), entries.all(), links.all(), policies.table.ids()];
  return (
    records.every(([first]) => first === undefined) &&
    [...users.ids()].every(isDefault) &&
    [...roles.ids()].every((role) => state.isBuiltIn(role))
  );
}
