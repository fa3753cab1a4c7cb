import type { Journal } from '../../base/journal.js';
import type { Link } from '../config.js';
import type { Kernel } from '../kernel/kernel.js';
import { isWithin } from '../path.js';
import { LazySet } from './lazy-set.js';
import { Subtrees } from './subtrees.js';

/** The further parents of each path, which the kernel holds, and the reverse. A pool's members are linked to it. */
export class Links {
  /** The paths that others are linked to. */
  readonly parents = new Subtrees<string>();
  readonly #children = new Map<string, LazySet<string>>();
  readonly #kernel: Kernel;
  readonly #journal: Journal;

  constructor(kernel: Kernel, journal: Journal) {
    this.#kernel = kernel;
    this.#journal = journal;
  }

  all(): Link[] {
    const links: Link[] = [];
    for (const [parent, children] of this.#children) for (const path of children) links.push({ path, parent });
    return links;
  }

  parentsOf(path: string): string[] {
    return this.#kernel.linksOf(path);
  }

  childrenOf(parent: string): string[] {
    return [...(this.#children.get(parent) ?? [])];
  }

  /** The links that have an end on `root` or below it. */
  touching(root: string): Link[] {
    const from = this.#kernel.subtree(root).flatMap((path) => this.parentsOf(path).map((parent) => ({ path, parent })));
    const to = [...this.parents.under(root)].flatMap((parent) =>
      this.childrenOf(parent).map((path) => ({ path, parent })),
    );
    return [...from, ...to.filter(({ path }) => !isWithin(path, root))];
  }

  set(path: string, parent: string, present: boolean): void {
    if (!(present ? this.#kernel.addLink(path, parent) : this.#kernel.removeLink(path, parent))) return;
    if (this.#journal.recording) this.#recordUndo(path, parent, !present);
    let children = this.#children.get(parent);
    if (!children) {
      children = new LazySet();
      this.#children.set(parent, children);
      this.parents.set(parent, parent, true);
    }
    if (present) children.add(path);
    else children.delete(path);
    if (children.size > 0) return;
    this.#children.delete(parent);
    this.parents.set(parent, parent, false);
  }

  #recordUndo(path: string, parent: string, present: boolean): void {
    this.#journal.record(() => this.set(path, parent, present));
  }
}
