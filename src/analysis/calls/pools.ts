// The pools that calls find, need and rearrange.

import { type Change, type EngineView, poolPath } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import type { Pools } from '../../system-api/handlers.js';
import type { Circumstances, Kind } from './kind.js';

export function poolsOf({ pools, links }: EngineView): Pools {
  return { has: (id) => pools.has(id), of: (path) => links.parentsOf(path) };
}

/** The changes that make those of `ids` that are lacking, and the pools above them. */
export function addingPools({ pools }: EngineView, ids: readonly (string | undefined)[]): Proposal[] {
  const levels = ids.flatMap((id) => id?.split('/').map((_, at, parts) => parts.slice(0, at + 1).join('/')) ?? []);
  return [...new Set(levels)].filter((id) => !pools.has(id)).map((id) => ({ op: 'addPool', id }));
}

/** The changes that put each object in just these pools. */
export function regrouping(memberships: Circumstances['memberships'], view: EngineView): Change[] {
  const idOf = (pool: string): string => pool.slice(poolPath('').length);
  return [
    ...addingPools(view, Object.values(memberships).flat().map(idOf)),
    ...Object.entries(memberships).flatMap(([path, pools]): Change[] => [
      ...view.links.parentsOf(path).map((pool) => ({ op: 'removeFromPool', pool: idOf(pool), path }) as const),
      ...pools.map((pool) => ({ op: 'addToPool', pool: idOf(pool), path }) as const),
    ]),
  ];
}

/** No script can make a pool that the run itself deletes. */
export function namesLostPool({ gates: { absentPool }, lost }: Kind): boolean {
  return absentPool !== undefined && lost.includes(poolPath(absentPool));
}
