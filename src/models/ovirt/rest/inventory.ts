// The objects that an export lists.

import { printable, quote } from '../../../base/quote.js';
import type { ObjectType } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import type { Replies } from './replies.js';
import type { Row } from './row.js';

/** An object as its collection lists it. */
export interface Item {
  readonly type: ObjectType;
  readonly id: string;
  readonly name: string | undefined;
  readonly row: Row;
  /** Its own URL. */
  readonly url: string;
}

/** Every object of an export but System, by id. */
export type Inventory = ReadonlyMap<string, Item>;

const COLLECTIONS: readonly (readonly [url: RegExp, key: string, type: ObjectType])[] = [
  [/^\/datacenters$/, 'data_center', 'DataCenter'],
  [/^\/macpools$/, 'mac_pool', 'MacPool'],
  [/^\/users$/, 'user', 'User'],
  [/^\/roles$/, 'role', 'Role'],
  [/^\/clusters$/, 'cluster', 'Cluster'],
  [/^\/datacenters\/[^/]+\/quotas$/, 'quota', 'Quota'],
  [/^\/networks$/, 'network', 'Network'],
  [/^\/storagedomains$/, 'storage_domain', 'StorageDomain'],
  [/^\/templates$/, 'template', 'Template'],
  [/^\/instancetypes$/, 'instance_type', 'Template'],
  [/^\/hosts$/, 'host', 'Host'],
  [/^\/vms$/, 'vm', 'VM'],
  [/^\/vmpools$/, 'vm_pool', 'VmPool'],
  [/^\/clusters\/[^/]+\/glustervolumes$/, 'gluster_volume', 'GlusterVolume'],
  [/^\/cpuprofiles$/, 'cpu_profile', 'CpuProfile'],
  [/^\/vnicprofiles$/, 'vnic_profile', 'VnicProfile'],
  [/^\/diskprofiles$/, 'disk_profile', 'DiskProfile'],
  [/^\/disks$/, 'disk', 'Disk'],
];

/** The objects, with containers before their contents. */
export function readInventory(replies: Replies): Inventory {
  const items = new Map<string, Item>();
  const urls = replies.urls();
  for (const [pattern, key, type] of COLLECTIONS) {
    for (const url of urls.filter((each) => pattern.test(each))) {
      for (const row of replies.requireRows(url, key)) {
        const { id } = row;
        if (id === SYSTEM || items.has(id)) throw row.invalid(`another object has the id ${quote(id)}`);
        const name = row.text(type === 'User' ? 'user_name' : 'name') ?? row.text('alias');
        items.set(id, { type, id, name, row, url: `${url}/${id}` });
      }
    }
  }
  return items;
}

/** An object, as a message names it. */
export function describe({ type, id, name }: Item): string {
  return name === undefined ? `${type} ${quote(id)}` : `${type} ${quote(name)} (${printable(id)})`;
}
