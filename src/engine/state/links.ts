import type { Kernel } from '../../kernel/kernel.js';
import type { Link } from '../config.js';
import { Bag } from './bag.js';
import type { Journal } from './journal.js';

/** The further parents of each path, which the kernel holds, and the reverse. A pool's members are linked to it. */
export class Links {
  readonly #children = new Map<string, Bag<string>>();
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

  set(path: string, parent: string, present: boolean): void {
    if (!(present ? this.#kernel.addLink(path, parent) : this.#kernel.removeLink(path, parent))) return;
    if (this.#journal.recording) this.#recordUndo(path, parent, !present);
    let children = this.#children.get(parent);
    if (!children) {
      children = new Bag();
      this.#children.set(parent, children);
    }
    if (present) children.add(path);
    else children.delete(path);
    if (children.size === 0) this.#children.delete(parent);
  }

  #recordUndo(path: string, parent: string, present: boolean): void {
    this.#journal.record(() => this.set(path, parent, present));
  }
}
