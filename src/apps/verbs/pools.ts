import { sorted, sortedById } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { checkedPathProblem, type Expression, poolPath, segmentsOf } from '../../core/index.js';
import { badParameters } from './errors.js';
import { COMMENT, existingName, newName } from './formats.js';
import { operation } from './operation.js';
import { flag, list, matching, optional } from './parameters.js';
import type { Session } from './session.js';

type Member = { id: string; type: string; vmid?: number; storage?: string };
type PoolRow = { poolid: string; comment?: string; members?: Member[] };

const POOLID = existingName('pool', 'the pool; a/b is the pool b inside a');
const TYPE = optional(matching(/^(?:qemu|lxc|storage)$/, 'expected qemu, lxc or storage', 'show only these members'));

/** Lists the pools that the caller may audit, or one pool with its members. */
export const listPools = operation({
  parameters: { poolid: optional({ ...POOLID, description: 'show this pool, with its members' }), type: TYPE },
  run(session, { poolid, type }): PoolRow[] {
    if (poolid !== undefined) return [poolDetails(session, poolid, type)];
    return sortedById(session.view.pools.records())
      .filter(({ id }) => session.holdsAny(poolPath(id), 'Pool.Audit'))
      .map(({ id, comment }) => ({ poolid: id, comment }));
  },
});

/** Shows a pool with its members. */
export const showPool = operation({
  parameters: { poolid: POOLID, type: TYPE },
  run: (session, { poolid, type }) => poolDetails(session, poolid, type),
});

/** Adds a pool, whose parent must exist. */
export const addPool = operation({
  parameters: { poolid: newName('pool', POOLID.description), comment: COMMENT },
  writes: true,
  failure: 'create pool failed',
  run(session, { poolid, comment }): void {
    const problem = checkedPathProblem(poolPath(poolid));
    if (problem !== undefined) throw badParameters({ name: 'poolid', problem });
    session.requireFree('pool', poolid);
    const parent = segmentsOf(poolid).slice(0, -1).join('/');
    if (parent) session.require('pool', parent, `parent ${quote(parent)} of pool ${quote(poolid)} does not exist`);
    session.change({ op: 'addPool', id: poolid, comment });
  },
});

/** Changes a pool's comment, and adds or removes members. */
export const modifyPool = operation({
  parameters: {
    poolid: POOLID,
    'allow-move': flag('take guests out of the pool that they are in'),
    comment: COMMENT,
    delete: flag('remove the guests and storages that are named'),
    storage: optional(list(matching(/^\w[\w.-]*$/, "a storage's name uses A-Z a-z 0-9 . _ -", ''), 'storages to add')),
    vms: optional(list(matching(/^\d{1,9}$/, 'a VM id is a number', ''), 'guests to add, by id')),
  },
  writes: true,
  failure: 'update pools failed',
  run(session, { poolid, comment, vms = [], storage = [], ...options }): void {
    const guests = vms.map((id) => `/vms/${id}`);
    const problem = guests.map((path) => session.view.rules.newPathProblem(path)).find(Boolean);
    if (problem !== undefined && !options.delete) throw badParameters({ name: 'vms', problem });
    session.require('pool', poolid);
    if (comment !== undefined) session.change({ op: 'updatePool', id: poolid, comment });
    for (const path of [...guests, ...storage.map((id) => `/storage/${id}`)]) {
      requirePassing(session, ['perm-modify', '{path}'], path);
      if (options.delete) removeMember(session, poolid, path);
      else addMember(session, poolid, path, options['allow-move'] === true);
    }
  },
});

/** Deletes a pool, which must be empty. */
export const deletePool = operation({
  parameters: { poolid: POOLID },
  writes: true,
  failure: 'delete pool failed',
  run(session, { poolid }): void {
    session.require('pool', poolid);
    const { pools, links } = session.view;
    const [inner] = sorted([...pools.ids()].filter((other) => other.startsWith(`${poolid}/`)));
    const [member] = sorted(links.childrenOf(poolPath(poolid)));
    const content = inner ? `pool ${quote(inner)}` : member && describeMember(member);
    if (content) throw session.failure('conflict', `pool ${quote(poolid)} is not empty (contains ${content})`);
    session.change({ op: 'removePool', id: poolid });
  },
});

function addMember(session: Session, pool: string, path: string, mayMove: boolean): void {
  const { links, rules } = session.view;
  const parents = links.parentsOf(path);
  if (parents.includes(poolPath(pool)))
    throw session.failure('conflict', `${describeMember(path)} is already a pool member`);
  for (const parent of rules.inOnePoolOnly(path) ? parents : []) {
    const old = segmentsOf(parent).slice(1).join('/');
    if (!mayMove) {
      throw session.failure(
        'conflict',
        `${describeMember(path)} belongs already to pool ${quote(old)} and 'allow-move' is not set`,
      );
    }
    requirePassing(session, ['perm', '{path}', ['Pool.Allocate']], parent);
    session.change({ op: 'removeFromPool', pool: old, path });
  }
  session.change({ op: 'addToPool', pool, path });
}

function removeMember(session: Session, pool: string, path: string): void {
  const isMember = session.view.links.parentsOf(path).includes(poolPath(pool));
  if (!isMember) throw session.failure('conflict', `${describeMember(path)} is not a pool member`);
  session.change({ op: 'removeFromPool', pool, path });
}

function requirePassing(session: Session, check: Expression, path: string): void {
  const decision = session.decide(check, { path });
  if (!decision.allowed) throw session.failure('forbidden', `403 ${decision.message}`);
}

function poolDetails(session: Session, poolid: string, type: string | undefined): PoolRow {
  const path = poolPath(poolid);
  session.requireHeld(path, 'Pool.Audit');
  session.require('pool', poolid);
  const { pools, links } = session.view;
  const members = sorted(links.childrenOf(path)).map(toMember);
  return {
    poolid,
    comment: pools.get(poolid)?.comment,
    members: members.filter((each) => each.type === (type ?? each.type)),
  };
}

/** A config does not say which guests are containers, so each is reported as a VM. */
function toMember(path: string): Member {
  const [kind = '', id = ''] = segmentsOf(path);
  if (kind === 'vms') return { id: `qemu/${id}`, type: 'qemu', vmid: Number(id) };
  return { id: path.slice(1), type: kind, ...(kind === 'storage' && { storage: id }) };
}

function describeMember(path: string): string {
  const [kind, id] = segmentsOf(path);
  return kind === 'vms' ? `VM ${id}` : kind === 'storage' ? `storage ${quote(id)}` : path;
}
