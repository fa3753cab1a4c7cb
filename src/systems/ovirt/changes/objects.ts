import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { type Change, conflict } from '../../../core/index.js';
import { applyDerived } from '../../../system-api/world-change.js';
import type { ActionGroup } from '../action-groups.js';
import type { Placed } from '../hierarchy.js';
import { describe, requireObject } from '../object-names.js';
import { typeNamed } from '../object-types.js';
import { SYSTEM } from '../paths.js';
import type { Site } from '../site.js';
import { linksOf } from '../translate.js';
import type { Identity, OvirtObject } from '../world.js';
import type { FieldsOf } from './change.js';
import { forgetPermissions } from './permissions.js';
import { requireMovable, requirePlacement } from './placement.js';

const OBJECT_TYPE_OF = { user: 'User', role: 'Role', group: undefined } as const;

export function addObject(site: Site, { type, id, name, parents, notParents = [] }: OvirtObject): void {
  if (site.hierarchy.get(id)) throw new PermtreeError('already-exists', `object ${quote(id)} already exists`);
  const related = { parents: idsOf(site, parents), notParents: idsOf(site, notParents) };
  const object = put(site, undefined, { type: typeNamed(type) ?? type, id, name, ...related });
  requirePlacement(site.hierarchy, object);
}

export function moveObject(site: Site, { object, parents, notParents }: FieldsOf<'moveObject'>): void {
  const { hierarchy } = site;
  const before = requireChangeable(site, object);
  const related = {
    parents: idsOf(site, parents),
    notParents: notParents ? idsOf(site, notParents) : before.notParents,
  };
  const after = put(site, before, { ...before, ...related });
  requirePlacement(hierarchy, after);
  requireMovable(hierarchy, before, after);
  if (after.type !== 'VM') return;
  // A disk of several VMs inherits from a cluster only while all of them are in it.
  for (const disk of dependentsOf(site, after).filter(({ notParents }) => notParents.includes(after.id))) {
    const kept = disk.parents.filter((id) => hierarchy.require(id).type !== 'Cluster' || after.parents.includes(id));
    put(site, disk, { ...disk, parents: orSystem(kept) });
  }
}

export function renameObject(site: Site, { object, name }: FieldsOf<'renameObject'>): void {
  const before = requireChangeable(site, object);
  put(site, before, { ...before, name });
}

/** Its permissions go with it. Only a VM may hold anything, and its disks stay behind. */
export function removeObject(site: Site, { object }: FieldsOf<'removeObject'>): void {
  const doomed = requireChangeable(site, object);
  for (const id of site.hierarchy.dependentsOf(doomed.id)) {
    const inner = site.hierarchy.require(id);
    const isHeld = doomed.type === 'VmPool' || (doomed.type !== 'VM' && inner.parents.includes(doomed.id));
    if (isHeld) throw conflict(`${describe(doomed)} is not empty; move or remove what it holds first`);
  }
  const others = (ids: readonly string[]): string[] => ids.filter((id) => id !== doomed.id);
  for (const each of dependentsOf(site, doomed)) {
    put(site, each, { ...each, parents: orSystem(others(each.parents)), notParents: others(each.notParents) });
  }
  forgetPermissions(site, 'object', doomed.id);
  applyDerived(site.engine, [{ op: 'removeTree', path: doomed.path }]);
  site.hierarchy.remove(doomed.id);
}

/** Records a new user, group or role. A user or role with a UUID is an object too, as in an export. */
export function enrol(site: Site, identity: Identity): void {
  const { kind, id, uuid } = identity;
  site.identities.put(identity);
  const type = OBJECT_TYPE_OF[kind];
  if (type && uuid) addObject(site, { type, id: uuid, name: id, parents: [SYSTEM] });
}

/** Takes back what `enrol` did. */
export function withdraw(site: Site, kind: Identity['kind'], id: string): void {
  const object = site.hierarchy.get(site.identities.get(kind, id)?.uuid ?? id);
  if (object && object.type === OBJECT_TYPE_OF[kind]) removeObject(site, { object: object.path });
  site.identities.remove(kind, id);
}

export function orSystem(parents: readonly string[]): readonly string[] {
  return parents.length > 0 ? parents : [SYSTEM];
}

/** Puts `object` in place of `before`, in the world and in the engine. */
function put({ hierarchy, engine }: Site, before: Placed | undefined, object: OvirtObject): Placed {
  if (before) hierarchy.remove(before.id);
  const after = hierarchy.add(object);
  hierarchy.checkRelations(after);
  applyDerived<ActionGroup>(engine, [
    ...(before ? linksOf(before) : []).map((link): Change<never> => ({ op: 'unlink', ...link })),
    ...linksOf(after).map((link): Change<never> => ({ op: 'link', ...link })),
  ]);
  return after;
}

function requireChangeable({ hierarchy }: Site, typed: string): Placed {
  const object = requireObject(hierarchy, typed);
  if (object.id === SYSTEM) throw conflict('System is the root, and cannot be moved, renamed or removed');
  return object;
}

function dependentsOf({ hierarchy }: Site, { id }: Placed): Placed[] {
  return Array.from(hierarchy.dependentsOf(id), (other) => hierarchy.require(other));
}

function idsOf({ hierarchy }: Site, typed: readonly string[]): string[] {
  return typed.map((each) => requireObject(hierarchy, each).id);
}
