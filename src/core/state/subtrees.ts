import { toggle } from '../../base/multimap.js';
import { levelsOf } from '../path.js';

const NONE: ReadonlySet<never> = new Set();

/** Items that lie at paths, indexed so that all items in a subtree are found at once. */
export class Subtrees<T> {
  readonly #byLevel = new Map<string, Set<T>>();

  under(path: string): ReadonlySet<T> {
    return this.#byLevel.get(path) ?? NONE;
  }

  /** An item that lies at several paths must be taken from all of them together. */
  set(path: string, item: T, present: boolean): void {
    for (const level of levelsOf(path)) toggle(this.#byLevel, level, item, present);
  }
}
