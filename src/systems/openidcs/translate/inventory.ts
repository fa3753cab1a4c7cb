// A VM may have no entry and no policy of its own, so the config lists what exists as pools: `hosts/HOST` and
// `hosts/HOST/VM`. They have no members, and so no bearing on any decision or listing.

import { quote } from '../../../base/quote.js';
import { conflict, type EngineView, isSegment, type Pool } from '../../../core/index.js';
import type { Records } from '../records.js';
import { type Inventory, vmPath } from '../resources.js';
import type { Vm } from '../world.js';

const ROOT = 'hosts';

/** Each pool comes after the one that it is in. */
export function translateInventory({ hosts }: Records, someHosts: readonly string[], vms: readonly Vm[]): Pool[] {
  return [
    ...(hosts.size > 0 ? [{ id: ROOT }] : []),
    ...someHosts.map((host) => ({ id: `${ROOT}/${host}` })),
    ...vms.map(({ host, name }) => ({ id: `${ROOT}/${host}/${name}` })),
  ];
}

/** Sorted, so that a policy's paths do not depend on how the world came about. */
export function sortedHosts({ hosts }: Records): string[] {
  return hosts.keys().sort();
}

/** Whether a pool of that name would list a host or a VM. */
function isInventory(pool: string): boolean {
  return pool === ROOT || pool.startsWith(`${ROOT}/`);
}

/** For a config without its world. It reads the pools at each question, because an index would outlive a change to the engine. */
export function readInventory({ pools }: EngineView): Inventory {
  const namesAt = (depth: number): string[] =>
    [...pools.ids()].filter(isInventory).flatMap((id) => id.split('/')[depth] ?? []);
  return {
    hosts: { has: (name) => isSegment(name) && pools.has(`${ROOT}/${name}`), keys: () => namesAt(1) },
    vms: { get: (name) => findListedVm(pools.ids(), name), keys: () => namesAt(2) },
  };
}

/** The path of each VM of a config, by its name. */
export function readVmPaths({ pools }: EngineView): Map<string, string> {
  const listed = [...pools.ids()].filter(isInventory).map((id) => id.split('/'));
  return new Map(listed.flatMap(([, host = '', name]) => (name === undefined ? [] : [[name, vmPath({ host, name })]])));
}

function findListedVm(pools: Iterable<string>, name: string): Vm | undefined {
  const vms: Vm[] = [];
  for (const id of pools) {
    if (!id.endsWith(name)) continue;
    const [root, host = '', vm, below] = id.split('/');
    if (root === ROOT && vm === name && below === undefined) vms.push({ host, name });
  }
  if (vms.length <= 1) return vms[0];
  throw conflict(`VM ${quote(name)} could be ${vms.map(vmPath).join(' or ')}; list it once`);
}
