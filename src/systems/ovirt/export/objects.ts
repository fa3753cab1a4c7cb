// Each object's parents. Where oVirt's own choice depends on the order of its rows, an object gets only what it would
// get under every choice.

import { append } from '../../../base/multimap.js';
import { printable, quote } from '../../../base/quote.js';
import { describeObject } from '../object-names.js';
import type { ObjectType } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import type { OvirtObject } from '../world.js';
import type { Inventory, ListedObject } from './inventory.js';
import type { Replies } from './replies.js';
import type { Row } from './row.js';

type Reference = readonly [key: string, type: ObjectType];

const DATA_CENTER: Reference = ['data_center', 'DataCenter'];
const CLUSTER: Reference = ['cluster', 'Cluster'];
const STORAGE_DOMAIN: Reference = ['storage_domain', 'StorageDomain'];

/** For the types whose one parent is named in their own record. */
const CONTAINERS: { readonly [Type in ObjectType]?: Reference } = {
  Cluster: DATA_CENTER,
  Quota: DATA_CENTER,
  Network: DATA_CENTER,
  Host: CLUSTER,
  VM: CLUSTER,
  VmPool: CLUSTER,
  GlusterVolume: CLUSTER,
  CpuProfile: CLUSTER,
  VnicProfile: ['network', 'Network'],
};

/** Works out the hierarchy of an export. */
export class ObjectReader {
  readonly #inventory: Inventory;
  readonly #warnings: string[];
  readonly #parents = new Map<ListedObject, ListedObject[]>();
  readonly #disksOf = new Map<ListedObject, ListedObject[]>();
  readonly #ownersOf = new Map<ListedObject, ListedObject[]>();
  #attachmentsMissing = false;

  constructor(replies: Replies, inventory: Inventory, warnings: string[]) {
    this.#inventory = inventory;
    this.#warnings = warnings;
    for (const item of inventory.values()) {
      if (/^\/(?:vms|templates)\//.test(item.url)) this.#readAttachments(replies, item);
    }
    for (const item of inventory.values()) this.#parents.set(item, this.#findParents(item));
  }

  objects(): OvirtObject[] {
    return [...this.#parents].map(([item, parents]) => {
      const others =
        item.type === 'VM' ? this.#referred(item, ['vm_pool', 'VmPool']) : (this.#ownersOf.get(item) ?? []);
      const notParents = [...new Set(others)].filter((other) => !parents.includes(other)).map(({ id }) => id);
      return {
        type: item.type,
        id: item.id,
        ...(item.name && { name: item.name }),
        parents: parents.length > 0 ? [...new Set(parents)].map(({ id }) => id) : [SYSTEM],
        ...(notParents.length > 0 && { notParents }),
      };
    });
  }

  #readAttachments(replies: Replies, owner: ListedObject): void {
    const url = `${owner.url}/diskattachments`;
    const rows = replies.rows(url, 'disk_attachment');
    if (!rows) {
      this.#attachmentsMissing = true;
      this.#warn(owner, `the export lacks ${printable(url)}, so it is taken to have no disks`);
    }
    const disks = (rows ?? []).map((row) => row.child('disk') ?? row);
    for (const disk of this.#lookUp(owner, disks, 'Disk')) {
      append(this.#disksOf, owner, disk);
      append(this.#ownersOf, disk, owner);
    }
  }

  #findParents(item: ListedObject): ListedObject[] {
    switch (item.type) {
      case 'StorageDomain':
        return this.#lookUp(item, item.row.children('data_centers', 'data_center') ?? [], 'DataCenter');
      case 'DiskProfile':
        return this.#storage(item, this.#referred(item, STORAGE_DOMAIN));
      case 'Template':
        return this.#templateParents(item);
      case 'Disk':
        return this.#diskParents(item);
    }
    const container = CONTAINERS[item.type];
    if (container && item.type !== 'Cluster' && !item.row.child(container[0])) {
      this.#warn(item, `it names no ${container[0]}, so it inherits from System alone`);
    }
    return container ? this.#referred(item, container) : [];
  }

  #templateParents(template: ListedObject): ListedObject[] {
    const domains = (this.#disksOf.get(template) ?? []).flatMap((disk) => this.#domainsOf(disk));
    const centers = new Set(domains.flatMap((domain) => this.#centersOf(domain)));
    if (centers.size <= 1) return [...centers];
    this.#warn(template, 'its disks are in several data centers, for which oVirt has no rule; it inherits from none');
    return [];
  }

  #diskParents(disk: ListedObject): ListedObject[] {
    if (disk.row.text('storage_type')?.toLowerCase() === 'lun' || disk.row.child('lun_storage')) return [];
    const domains = this.#domainsOf(disk);
    if (domains.length === 0) this.#warn(disk, 'it is on no storage domain that the export lists');
    const storage = this.#storage(disk, domains);
    const centers = storage.flatMap((parent) => this.#centersOf(parent));
    const owners = this.#owners(disk).filter((owner) => {
      if (this.#centersOf(owner).every((center) => centers.includes(center))) return true;
      // A link would pass on the owner's data center, and oVirt takes a disk's from its storage alone.
      this.#warn(disk, `it inherits nothing from ${describeObject(owner)}, whose data center it is not known to share`);
      return false;
    });
    return [...owners, ...storage];
  }

  #owners(disk: ListedObject): ListedObject[] {
    const owners = [...new Set(this.#ownersOf.get(disk))];
    if (owners.length > 0 && this.#attachmentsMissing && disk.row.flag('shareable')) {
      this.#warn(disk, 'it is shareable and not all attachments are in the export, so it inherits from no VM');
      return [];
    }
    if (owners.length > 1) return this.#sharedParents(disk, owners);
    return owners.flatMap((owner) => (owner.type === 'Template' ? [owner, ...this.#referred(owner, CLUSTER)] : owner));
  }

  #storage(item: ListedObject, domains: ListedObject[]): ListedObject[] {
    const spanning = domains.find((domain) => this.#centersOf(domain).length > 1);
    if (!spanning) return domains.length > 1 ? this.#sharedParents(item, domains) : domains;
    const cause = `${describeObject(spanning)} is in several data centers, of which oVirt picks one`;
    this.#warn(item, `${cause}; it inherits neither from that storage domain nor from them`);
    return [];
  }

  #sharedParents(item: ListedObject, choices: ListedObject[]): ListedObject[] {
    const cause = `oVirt lets it inherit from just one of ${choices.map(describeObject).join(', ')}`;
    this.#warn(item, `${cause}; it inherits only from what they are all in`);
    const ancestries = choices.map((choice) => this.#ancestorsOf(choice));
    return (ancestries[0] ?? []).filter((ancestor) => ancestries.every((each) => each.includes(ancestor)));
  }

  #ancestorsOf(item: ListedObject): ListedObject[] {
    return (this.#parents.get(item) ?? []).flatMap((parent) => [parent, ...this.#ancestorsOf(parent)]);
  }

  #centersOf(item: ListedObject): ListedObject[] {
    return [...new Set([item, ...this.#ancestorsOf(item)])].filter(({ type }) => type === 'DataCenter');
  }

  #domainsOf(disk: ListedObject): ListedObject[] {
    const rows = disk.row.children('storage_domains', 'storage_domain');
    if (!rows) return this.#referred(disk, STORAGE_DOMAIN);
    const domains = this.#lookUp(disk, rows, 'StorageDomain');
    // With one copy out of sight, the others would look like the only ones.
    return domains.length === rows.length ? domains : [];
  }

  #referred(item: ListedObject, [key, type]: Reference): ListedObject[] {
    const reference = item.row.child(key);
    return this.#lookUp(item, reference ? [reference] : [], type);
  }

  #lookUp(item: ListedObject, references: readonly Row[], type: ObjectType): ListedObject[] {
    return references.flatMap(({ id }) => {
      const found = this.#inventory.get(id);
      if (found?.type === type) return [found];
      this.#warn(item, `its ${type} ${quote(id)} is not in the export, so nothing is inherited between them`);
      return [];
    });
  }

  #warn(item: ListedObject, message: string): void {
    this.#warnings.push(`${describeObject(item)}: ${message}`);
  }
}
