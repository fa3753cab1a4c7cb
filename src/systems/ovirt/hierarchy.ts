import { describeUnknown, unknownName } from '../../base/near-miss.js';
import { byBytes } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { storedPath } from '../../core/index.js';
import { invalidWorld } from '../../system-api/records.js';
import { Table } from '../../system-api/tables.js';
import { ancestorTypes, isManaged, OBJECT_TYPES, type ObjectType } from './object-types.js';
import { objectPath, SYSTEM, unescapeId } from './paths.js';
import type { OvirtObject } from './world.js';

/** An object with its place in the engine. */
export interface ObjectRecord extends OvirtObject {
  readonly path: string;
  readonly notParents: readonly string[];
}

/** A world's objects, by id, by name and by what they refer to. */
export class Hierarchy extends Table<string, ObjectRecord> {
  readonly #named = this.index(({ type, name }) => (name === undefined ? [] : [`:${name}`, `${type}:${name}`]));
  readonly #dependents = this.index(({ parents, notParents }) => [...parents, ...notParents]);

  /** The object whose path is just `path`. */
  at(path: string): ObjectRecord | undefined {
    const object = this.get(unescapeId(path.slice(1)));
    return object?.path === path ? object : undefined;
  }

  require(id: string): ObjectRecord {
    const object = this.get(id);
    if (!object) throw unknownName('unknown-object', 'object', id, this.keys());
    return object;
  }

  /** Containers come before their contents. */
  all(): ObjectRecord[] {
    return this.values().sort(byTypeThenId);
  }

  /** The ids of the objects that have `name`. */
  named(name: string, type?: ObjectType): ReadonlySet<string> {
    return this.#named.get(`${type ?? ''}:${name}`);
  }

  /** The ids of the objects that have `id` among their `parents` or `notParents`. */
  dependentsOf(id: string): ReadonlySet<string> {
    return this.#dependents.get(id);
  }

  /** `object` and all that it inherits from, the nearest first. */
  ancestryOf(object: OvirtObject): OvirtObject[] {
    const found = new Set([object]);
    for (const { type, parents } of found) if (isManaged(type)) for (const id of parents) found.add(this.require(id));
    return [...found].sort((a, b) => byTypeThenId(b, a));
  }

  /** The pool of a VM that is in one. */
  poolOf({ type, notParents }: ObjectRecord): string | undefined {
    return type === 'VM' ? notParents.findLast((id) => this.require(id).type === 'VmPool') : undefined;
  }

  /** Adds or replaces an object. What it refers to is left to `checkRelations`. */
  put({ type, id, name, parents, notParents = [] }: OvirtObject): ObjectRecord {
    if (!OBJECT_TYPES.includes(type)) throw invalidWorld(describeUnknown('type', type, OBJECT_TYPES));
    if (id === '') throw invalidWorld('its id is empty');
    if ((type === 'System') !== (id === SYSTEM))
      throw invalidWorld("the root, and nothing else, has the type and id 'System'");
    const object: ObjectRecord = {
      type,
      id,
      name: name || undefined,
      // An unmanaged object inherits from nothing, whatever it lists.
      parents: isManaged(type) ? [...new Set(parents)] : [],
      notParents: isManaged(type) ? [...new Set(notParents)] : [],
      path: storedPath(objectPath(id)),
    };
    this.set(id, object);
    return object;
  }

  /** Throws unless all that `object` refers to exists, and it can inherit from each parent. */
  checkRelations({ type, id, parents, notParents = [] }: OvirtObject): void {
    if (!isManaged(type)) return;
    if (parents.length === 0 && id !== SYSTEM)
      throw invalidWorld("it has no parents; name its container, or else 'System'");
    for (const parentId of parents) {
      const parent = this.require(parentId);
      if (ancestorTypes(type).includes(parent.type)) continue;
      throw invalidWorld(
        `a ${type} does not inherit from a ${parent.type}, so ${quote(parentId)} cannot be its parent`,
      );
    }
    for (const other of notParents) this.require(other);
  }
}

/** Sorts containers before their contents. */
export function byTypeThenId(a: OvirtObject, b: OvirtObject): number {
  return OBJECT_TYPES.indexOf(a.type) - OBJECT_TYPES.indexOf(b.type) || byBytes(a.id, b.id);
}
