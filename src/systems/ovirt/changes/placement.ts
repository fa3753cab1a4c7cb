// Where a change may put an object. A link passes on all that is above it, and oVirt's ancestry of a disk does not, so a
// place is refused where the two would differ.

import { conflict } from '../../../core/index.js';
import type { Hierarchy, ObjectRecord } from '../hierarchy.js';
import { describeObject } from '../object-names.js';
import { labelOfType, type ObjectType } from '../object-types.js';

/** Throws if `object` has parents from which it would inherit more than it does in oVirt. */
export function requirePlacement(hierarchy: Hierarchy, object: ObjectRecord): void {
  const parents = object.parents.map((id) => hierarchy.require(id));
  const among = (...types: ObjectType[]): ObjectRecord[] => parents.filter(({ type }) => types.includes(type));
  if (parents.length > 1 && object.type !== 'StorageDomain' && object.type !== 'Disk') {
    throw conflict(`a ${labelOfType(object.type)} has one parent; give the new one alone to moveObject`);
  }
  if (!isOnStorage(object)) return;
  const [owners, domains] = [among('VM', 'Template'), among('StorageDomain')];
  if (owners.length > 1 || domains.length > 1 || among('Cluster').length > 1) {
    throw conflict(
      'a disk inherits from one VM or template, one cluster and one storage domain; put others in notParents',
    );
  }
  const centers = findDataCenters(hierarchy, object);
  if (centers.length > 1)
    throw conflict(`${describeObject(object)} would be in several data centres, of which oVirt picks one`);
  const [domain] = domains;
  if (owners.length > 0 && (!domain || findDataCenters(hierarchy, domain).length < centers.length)) {
    throw conflict(
      "a disk inherits from its VM or template only beside a storage domain of the same data centre; a LUN's parent is System",
    );
  }
}

/** Throws if an object that holds disks changes its data centre. A disk takes that from its storage alone. */
export function requireMovable(hierarchy: Hierarchy, before: ObjectRecord, after: ObjectRecord): void {
  const [from, to] = [findDataCenters(hierarchy, before), findDataCenters(hierarchy, after)];
  if (from.length === to.length && from.every((id) => to.includes(id))) return;
  if (holdsStorage(hierarchy, after)) {
    throw conflict(
      `${describeObject(after)} holds disks or disk profiles, so it cannot change its data centre; move it within one, by moveObject`,
    );
  }
}

function holdsStorage(hierarchy: Hierarchy, container: ObjectRecord): boolean {
  for (const id of hierarchy.dependentsOf(container.id)) {
    const inner = hierarchy.require(id);
    if (isOnStorage(inner) || (inner.parents.includes(container.id) && holdsStorage(hierarchy, inner))) return true;
  }
  return false;
}

function isOnStorage({ type }: ObjectRecord): boolean {
  return type === 'Disk' || type === 'DiskProfile';
}

function findDataCenters(hierarchy: Hierarchy, object: ObjectRecord): string[] {
  return hierarchy.ancestryOf(object).flatMap(({ type, id }) => (type === 'DataCenter' ? id : []));
}
