import type { Kernel } from '../../kernel/kernel.js';
import { Bag } from './bag.js';
import type { Journal } from './journal.js';

const NONE: readonly string[] = [];

/** The further parents of each path. A pool's members are the paths that are linked to it. */
export class Links {
  readonly #parents = new Map<string, readonly string[]>();
  readonly #children = new Map<string, Bag<string>>();
  readonly #kernel: Kernel;
  readonly #journal: Journal;

  constructor(kernel: Kernel, journal: Journal) {
    this.#kernel = kernel;
    this.#journal = journal;
  }

  /** Each linked path with its parents. */
  all(): ReadonlyMap<string, readonly string[]> {
    return this.#parents;
  }

  parentsOf(path: string): readonly string[] {
    return this.#parents.get(path) ?? NONE;
  }

  childrenOf(parent: string): string[] {
    return [...(this.#children.get(parent) ?? NONE)];
  }

  set(path: string, parent: string, present: boolean): void {
    const before = this.parentsOf(path);
    if (before.includes(parent) === present) return;
    if (this.#journal.recording) this.#recordUndo(path, parent, !present);
    if (present) this.#kernel.addLink(path, parent);
    else this.#kernel.removeLink(path, parent);

    const parents = present ? before.toSpliced(0, 0, parent) : before.filter((other) => other !== parent);
    if (parents.length > 0) this.#parents.set(path, parents);
    else this.#parents.delete(path);

    const children = this.#children.get(parent) ?? new Bag();
    if (present) children.add(path);
    else children.delete(path);
    if (children.size > 0) this.#children.set(parent, children);
    else this.#children.delete(parent);
  }

  #recordUndo(path: string, parent: string, present: boolean): void {
    this.#journal.record(() => this.set(path, parent, present));
  }
}
