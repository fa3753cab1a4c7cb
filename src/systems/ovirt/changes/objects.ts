import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import { alreadyExists } from '../../../system-api/records.js';
import type { ObjectRecord } from '../hierarchy.js';
import { describeObject, requireObject } from '../object-names.js';
import { typeNamed } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import type { Records } from '../records.js';
import type { Identity, OvirtObject } from '../world.js';
import type { FieldsOf } from './change.js';
import { removePermissions } from './permissions.js';
import { requireMovable, requirePlacement } from './placement.js';

const OBJECT_TYPE_OF = { user: 'User', role: 'Role', group: undefined } as const;

/** Whatever the object refers to may go by its name. */
export function addObject(records: Records, { type, id, name, parents, notParents = [] }: OvirtObject): void {
  if (records.hierarchy.get(id)) throw alreadyExists(`object ${quote(id)}`);
  const related = { parents: resolveIds(records, parents), notParents: resolveIds(records, notParents) };
  const object = put(records, { type: typeNamed(type) ?? type, id, name, ...related });
  requirePlacement(records.hierarchy, object);
}

/** Gives an object other parents. */
export function moveObject(records: Records, { object, parents, notParents }: FieldsOf<'moveObject'>): void {
  const { hierarchy } = records;
  const before = requireChangeable(records, object);
  const related = {
    parents: resolveIds(records, parents),
    notParents: notParents ? resolveIds(records, notParents) : before.notParents,
  };
  const after = put(records, { ...before, ...related });
  requirePlacement(hierarchy, after);
  requireMovable(hierarchy, before, after);
  if (after.type !== 'VM') return;
  // A disk of several VMs inherits from a cluster only while all of them are in it.
  for (const disk of dependentsOf(records, after).filter(({ notParents }) => notParents.includes(after.id))) {
    const kept = disk.parents.filter((id) => hierarchy.require(id).type !== 'Cluster' || after.parents.includes(id));
    put(records, { ...disk, parents: orSystem(kept) });
  }
}

/** Its path follows from its id, and so stays. */
export function renameObject(records: Records, { object, name }: FieldsOf<'renameObject'>): void {
  const before = requireChangeable(records, object);
  put(records, { ...before, name });
}

/** Its permissions and additions go with it. It must be empty, except that a VM leaves its disks behind. */
export function removeObject(records: Records, { object }: FieldsOf<'removeObject'>): void {
  const removed = requireChangeable(records, object);
  for (const id of records.hierarchy.dependentsOf(removed.id)) {
    const inner = records.hierarchy.require(id);
    const isHeld = removed.type === 'VmPool' || (removed.type !== 'VM' && inner.parents.includes(removed.id));
    if (isHeld) throw conflict(`${describeObject(removed)} is not empty; move or remove what it holds first`);
  }
  const others = (ids: readonly string[]): string[] => ids.filter((id) => id !== removed.id);
  for (const each of dependentsOf(records, removed)) {
    put(records, { ...each, parents: orSystem(others(each.parents)), notParents: others(each.notParents) });
  }
  removePermissions(records, records.permissionsByObject.get(removed.id));
  records.hierarchy.delete(removed.id);
  records.amend([{ op: 'removeTree', path: removed.path }]);
}

/** Records a new user, group or role. A user or role with a UUID is an object too, as in an export. */
export function addIdentity(records: Records, identity: Identity): void {
  const { kind, id, uuid } = identity;
  records.identities.add(identity);
  const type = OBJECT_TYPE_OF[kind];
  if (type && uuid) addObject(records, { type, id: uuid, name: id, parents: [SYSTEM] });
}

/** Removes the identity, and the object that `addIdentity` has added for it. */
export function removeIdentity(records: Records, kind: Identity['kind'], id: string): void {
  const object = records.hierarchy.get(records.identities.of(kind, id)?.uuid ?? id);
  if (object && object.type === OBJECT_TYPE_OF[kind]) removeObject(records, { object: object.path });
  records.identities.remove(kind, id);
}

/** An object that has no other parent is in System. */
export function orSystem(parents: readonly string[]): readonly string[] {
  return parents.length > 0 ? parents : [SYSTEM];
}

function put({ hierarchy }: Records, object: OvirtObject): ObjectRecord {
  const placed = hierarchy.put(object);
  hierarchy.checkRelations(placed);
  return placed;
}

function requireChangeable({ hierarchy }: Records, typed: string): ObjectRecord {
  const object = requireObject(hierarchy, typed);
  if (object.id === SYSTEM) throw conflict('System is the root, and cannot be moved, renamed or removed');
  return object;
}

function dependentsOf({ hierarchy }: Records, { id }: ObjectRecord): ObjectRecord[] {
  return Array.from(hierarchy.dependentsOf(id), (other) => hierarchy.require(other));
}

function resolveIds({ hierarchy }: Records, typed: readonly string[]): string[] {
  return typed.map((each) => requireObject(hierarchy, each).id);
}
