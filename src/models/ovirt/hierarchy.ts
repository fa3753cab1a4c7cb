import { PermtreeError, within } from '../../base/errors.js';
import { describeUnknown, unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import type { Link } from '../../engine/config.js';
import { storedPath } from '../../engine/path.js';
import { invalidWorld } from '../records.js';
import { ancestorTypes, isManaged, OBJECT_TYPES, type ObjectType } from './object-types.js';
import { objectPath, SYSTEM, SYSTEM_PATH } from './paths.js';
import type { OvirtObject } from './world.js';

/** An object with its place in the engine. */
interface Placed {
  readonly type: ObjectType;
  readonly path: string;
  /** The pool of a VM that is in one. */
  pool?: string;
}

/** A world's objects by id, and the links that give them their parents. */
export class Hierarchy {
  readonly links: Link[] = [];
  readonly #objects = new Map<string, Placed>();

  /** Throws unless oVirt could have these objects. Their order does not matter. */
  constructor(objects: readonly OvirtObject[]) {
    for (const object of objects) within(`object ${quote(object.id)}`, () => this.#add(object));
    if (!this.#objects.has(SYSTEM)) this.#objects.set(SYSTEM, { type: 'System', path: SYSTEM_PATH });
    for (const object of objects) within(`object ${quote(object.id)}`, () => this.#link(object));
  }

  /** What is no id gets the empty path, on which every check is refused. */
  pathOf(id: unknown): string {
    return typeof id === 'string' ? (this.#objects.get(id)?.path ?? objectPath(id)) : '';
  }

  require(id: string): Placed {
    const object = this.#objects.get(id);
    if (!object) throw unknownName('unknown-object', 'object', id, this.#objects.keys());
    return object;
  }

  #add({ type, id }: OvirtObject): void {
    if (!OBJECT_TYPES.includes(type)) throw invalidWorld(describeUnknown('type', type, OBJECT_TYPES));
    if (id === '') throw invalidWorld('its id is empty');
    if ((type === 'System') !== (id === SYSTEM))
      throw invalidWorld("the root, and nothing else, has the type and id 'System'");
    if (this.#objects.has(id)) throw new PermtreeError('already-exists', 'it is listed twice');
    this.#objects.set(id, { type, path: storedPath(objectPath(id)) });
  }

  #link({ type, id, parents, notParents = [] }: OvirtObject): void {
    const object = this.require(id);
    if (!isManaged(type)) return;
    if (parents.length === 0 && id !== SYSTEM)
      throw invalidWorld("it has no parents; name its container, or else 'System'");
    for (const parentId of parents) {
      const parent = this.require(parentId);
      if (!ancestorTypes(type).includes(parent.type)) {
        throw invalidWorld(
          `a ${type} does not inherit from a ${parent.type}, so ${quote(parentId)} cannot be its parent`,
        );
      }
      this.links.push({ path: object.path, parent: parent.path });
    }
    for (const other of notParents) if (this.require(other).type === 'VmPool' && type === 'VM') object.pool = other;
  }
}
