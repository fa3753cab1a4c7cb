// Pools, and the links that they are a named form of.

import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { Link, Pool } from '../config.js';
import { poolPath } from '../names.js';
import { invalidPath } from '../path.js';
import type { State } from '../state/state.js';
import { COMMENTED, merged } from './fields.js';
import { conflict, type Provenance, requireFree, requireName, requireRecord } from './require.js';

interface PoolMember {
  readonly pool: string;
  readonly path: string;
}

export function addPool(state: State, pool: Pool, origin: Provenance): void {
  requireName(state, 'pool', pool.id, origin);
  requireFree(state.pools, 'pool', pool.id);
  const parent = pool.id.slice(0, Math.max(0, pool.id.lastIndexOf('/')));
  if (origin === 'new' && parent !== '') requireRecord(state.pools, 'pool', parent);
  const path = poolPath(pool.id);
  if (state.rules.declared && state.rules.declared.read(path) !== path) {
    throw invalidPath(path, "a pool needs its path, so the model must declare one such as '/pool/{name}'");
  }
  state.pools.set(pool.id, merged(COMMENTED, {}, pool));
  for (const member of pool.members ?? []) insertMember(state, path, member, origin);
}

export function updatePool(state: State, update: Pool): void {
  state.pools.set(update.id, merged(COMMENTED, requireRecord(state.pools, 'pool', update.id), update));
}

/** Only an empty pool can go. Its entries go with it. */
export function removePool(state: State, { id }: { id: string }): void {
  requireRecord(state.pools, 'pool', id);
  const inner = [...(state.poolsIn.get(id) ?? [])].map(poolPath);
  const [content] = sorted([...inner, ...state.links.childrenOf(poolPath(id))]);
  if (content !== undefined) throw conflict(`pool ${quote(id)} is not empty: it holds ${content}`);
  state.entries.removePath(poolPath(id));
  state.pools.set(id, undefined);
}

export function addToPool(state: State, { pool, path }: PoolMember): void {
  requireRecord(state.pools, 'pool', pool);
  insertMember(state, poolPath(pool), path, 'new');
}

export function removeFromPool(state: State, { pool, path }: PoolMember): void {
  requireRecord(state.pools, 'pool', pool);
  state.links.set(state.rules.paths.stored(path), poolPath(pool), false);
}

export function link(state: State, { path, parent }: Link): void {
  requireLinks(state);
  const [from, to] = [state.rules.paths.stored(path), state.rules.paths.stored(parent)];
  if (from === to) throw conflict(`${from} cannot be its own parent`);
  state.links.set(from, to, true);
}

export function unlink(state: State, { path, parent }: Link): void {
  requireLinks(state);
  state.links.set(state.rules.paths.stored(path), state.rules.paths.stored(parent), false);
}

function requireLinks(state: State): void {
  if (!state.rules.links) throw conflict(`the ${state.model.name} model has no links other than pools`);
}

function insertMember(state: State, pool: string, member: string, origin: Provenance): void {
  const path = state.rules.paths.stored(member);
  const problem =
    state.rules.poolMemberProblem(path) ??
    (origin === 'new' ? (state.rules.paths.problem(path) ?? state.rules.newPathProblem(path)) : undefined);
  if (problem !== undefined) throw invalidPath(member, problem);
  const [current = pool] = state.links.parentsOf(path);
  if (current !== pool && state.rules.inOnePoolOnly(path)) {
    throw conflict(`${path} is already in ${current}, and can be in one pool only`);
  }
  state.links.set(path, pool, true);
}
