// Where a change may put an object. A link passes on all that is above it, and oVirt's ancestry of a disk does not, so a
// place is refused where the two would differ.

import { conflict } from '../../../core/index.js';
import type { Hierarchy, Placed } from '../hierarchy.js';
import { describe } from '../object-names.js';
import { labelOfType, type ObjectType } from '../object-types.js';

export function requirePlacement(hierarchy: Hierarchy, object: Placed): void {
  const parents = object.parents.map((id) => hierarchy.require(id));
  const among = (...types: ObjectType[]): Placed[] => parents.filter(({ type }) => types.includes(type));
  if (parents.length > 1 && object.type !== 'StorageDomain' && object.type !== 'Disk') {
    throw conflict(`a ${labelOfType(object.type)} has one parent; give the new one alone to moveObject`);
  }
  if (!isStored(object)) return;
  const [owners, domains] = [among('VM', 'Template'), among('StorageDomain')];
  if (owners.length > 1 || domains.length > 1 || among('Cluster').length > 1) {
    throw conflict(
      'a disk inherits from one VM or template, one cluster and one storage domain; put others in notParents',
    );
  }
  const centers = centersOf(hierarchy, object);
  if (centers.length > 1)
    throw conflict(`${describe(object)} would be in several data centres, of which oVirt picks one`);
  const [domain] = domains;
  if (owners.length > 0 && (!domain || centersOf(hierarchy, domain).length < centers.length)) {
    throw conflict(
      "a disk inherits from its VM or template only beside a storage domain of the same data centre; a LUN's parent is System",
    );
  }
}

/** A disk takes its data centre from its storage alone, so it cannot follow what it is in to another. */
export function requireMovable(hierarchy: Hierarchy, before: Placed, after: Placed): void {
  const [from, to] = [centersOf(hierarchy, before), centersOf(hierarchy, after)];
  if (from.length === to.length && from.every((id) => to.includes(id))) return;
  if (holdsStorage(hierarchy, after)) {
    throw conflict(
      `${describe(after)} holds disks or disk profiles, so it cannot change its data centre; move it within one, by moveObject`,
    );
  }
}

function holdsStorage(hierarchy: Hierarchy, container: Placed): boolean {
  for (const id of hierarchy.dependentsOf(container.id)) {
    const inner = hierarchy.require(id);
    if (isStored(inner) || (inner.parents.includes(container.id) && holdsStorage(hierarchy, inner))) return true;
  }
  return false;
}

function isStored({ type }: Placed): boolean {
  return type === 'Disk' || type === 'DiskProfile';
}

function centersOf(hierarchy: Hierarchy, object: Placed): string[] {
  return hierarchy.ancestryOf(object).flatMap(({ type, id }) => (type === 'DataCenter' ? id : []));
}
