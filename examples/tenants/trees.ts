// Moving and deleting change both the rows and the store, and two SQLite databases share no transaction. Neither can
// go first: in between, a row would stand at a path without its NoAccess. So the rows are hidden, the store commits,
// and the rows then follow what the store's log says. After a crash they stay hidden until `settleAll`.

import { isDeepStrictEqual } from 'node:util';
import type { Change } from 'permtree';
import type { Caller } from 'permtree/fastify';
import type { Items } from './items.js';
import { type Ids, pathOf, type TenantStore } from './model.js';

/** The two databases. */
export interface Data {
  readonly items: Items;
  readonly store: TenantStore;
}

interface Intent {
  readonly change: Extract<Change, { op: 'move' | 'removeTree' }>;
  /** The organisation that the rows are in afterwards. */
  readonly org: string;
}

export function moveFolder(data: Data, { authority }: Caller, folder: Ids, to: string): Promise<void> {
  const [{ path }, { org }] = [data.items.get(folder), data.items.get({ org: to })];
  return carryOut(data, authority, path, { change: { op: 'move', from: path, to: pathOf({ ...folder, org }) }, org });
}

export function removeItem(data: Data, { authority }: Caller, ids: Ids): Promise<void> {
  const { path, org } = data.items.get(ids);
  return carryOut(data, authority, path, { change: { op: 'removeTree', path }, org });
}

/** Finishes or undoes what a crash interrupted. Call it before the first request. */
export async function settleAll(data: Data): Promise<void> {
  for (const pending of data.items.pending()) await settle(data, pending);
}

async function carryOut(data: Data, authority: Caller['authority'], path: string, intent: Intent): Promise<void> {
  const pending = JSON.stringify({ ...intent, after: data.store.revision });
  data.items.hide(path, pending);
  try {
    await data.store.commit([intent.change], authority);
  } finally {
    await settle(data, pending);
  }
}

async function settle({ items, store }: Data, pending: string): Promise<void> {
  const { change, org, after }: Intent & { after: number } = JSON.parse(pending);
  const commit = (await store.log({ after })).find(({ changes }) => isDeepStrictEqual(changes, [change]));
  if (!commit) return items.show(pending);
  await store.waitFor(commit.revision);
  return change.op === 'move' ? items.move(pending, change, org) : items.remove(pending);
}
