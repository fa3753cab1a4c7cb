import { hashOf } from '../../base/hash.js';
import type { Journal } from '../../engine/state/journal.js';
import { UndoableMap } from '../undoable.js';
import { vmPath } from './resources.js';
import type { Vm } from './world.js';

const PREFIX = 'vm:';
const SLASH = 0x2f;

/** A shortcut from `vm:NAME` to its path, which builds no string and reads none but those two. */
export class VmPaths {
  readonly #byHash: UndoableMap<number, string>;

  constructor(journal: Journal) {
    this.#byHash = new UndoableMap(journal);
  }

  put(vm: Vm, present: boolean): void {
    // Joined anew, the path lies in one piece of memory.
    if (present) this.#byHash.set(hashOf(vm.name), vmPath(vm).split('/').join('/'));
    else this.#byHash.delete(hashOf(vm.name));
  }

  /** Undefined also for a VM whose name collides with another's, which must then be looked up the long way. */
  get(resource: string): string | undefined {
    if (typeof resource !== 'string') return undefined;
    const path = this.#byHash.get(hashOf(resource, PREFIX.length));
    if (path === undefined || !resource.startsWith(PREFIX)) return undefined;
    let [at, from] = [resource.length - 1, path.length - 1];
    for (; at >= PREFIX.length && path.charCodeAt(from) !== SLASH; at--, from--) {
      if (resource.charCodeAt(at) !== path.charCodeAt(from)) return undefined;
    }
    return at < PREFIX.length && path.charCodeAt(from) === SLASH ? path : undefined;
  }
}
