// The pools that calls read and change.

import { type Change, type EngineView, poolPath } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import type { Pools } from '../../system-api/handlers.js';
import type { PriorEffects } from './call-class.js';

/** The config's pools, as handlers read them. */
export function currentPools({ pools, links }: EngineView): Pools {
  return { has: (id) => pools.has(id), of: (path) => links.parentsOf(path) };
}

/** The changes that add each missing pool of `ids`, and its missing parents. */
export function addPoolChanges({ pools }: EngineView, ids: readonly (string | undefined)[]): Proposal[] {
  const levels = ids.flatMap((id) => id?.split('/').map((_, at, parts) => parts.slice(0, at + 1).join('/')) ?? []);
  return [...new Set(levels)].filter((id) => !pools.has(id)).map((id) => ({ op: 'addPool', id }));
}

/** The changes that put each object in exactly the pools that `memberships` give it. */
export function membershipChanges(memberships: PriorEffects['memberships'], view: EngineView): Change[] {
  const poolId = (pool: string): string => pool.slice(poolPath('').length);
  return [
    ...addPoolChanges(view, Object.values(memberships).flat().map(poolId)),
    ...Object.entries(memberships).flatMap(([path, pools]): Change[] => [
      ...view.links.parentsOf(path).map((pool) => ({ op: 'removeFromPool', pool: poolId(pool), path }) as const),
      ...pools.map((pool) => ({ op: 'addToPool', pool: poolId(pool), path }) as const),
    ]),
  ];
}
