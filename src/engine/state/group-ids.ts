import { hashOf } from '../../base/hash.js';
import type { Handle } from '../../kernel/kernel.js';

const BITS = 13;

/** A hash of an id's length and its last four characters, which is where ids mostly differ. */
function glanceAt(id: string): number {
  const { length } = id;
  if (length < 4) return hashOf(id, 0) & ((1 << BITS) - 1);
  const high = (id.charCodeAt(length - 4) << 21) ^ (id.charCodeAt(length - 3) << 14);
  const hash = (length << 28) ^ high ^ (id.charCodeAt(length - 2) << 7) ^ id.charCodeAt(length - 1);
  return Math.imul(hash, 0x9e3779b1) >>> (32 - BITS);
}

/**
 * The groups that exist, by their ids. A request brings new strings, and a `Map` takes as long to hash one as a small
 * check takes. So a cache has the last id for each `glanceAt`, and a hit is confirmed by comparing the ids in full.
 */
export class GroupIds {
  readonly #all = new Map<string, { readonly id: string; readonly handle: Handle }>();
  /** Empty until the first question, since most engines never meet a described caller. */
  #glanced: string[] = [];
  #glancedHandles = new Int32Array(0);

  /** 0 if there is no such group. */
  handleOf(id: string): Handle {
    const glance = glanceAt(id);
    if (this.#glanced.length === 0) this.#open();
    return this.#glanced[glance] === id ? (this.#glancedHandles[glance] as Handle) : this.#lookUp(id, glance);
  }

  /** With 0, the group is gone. */
  set(id: string, handle: Handle): void {
    if (handle === 0) this.#all.delete(id);
    else this.#all.set(id, { id, handle });
    if (this.#glanced[glanceAt(id)] === id) this.#glancedHandles[glanceAt(id)] = handle;
  }

  /** No group has the empty id, so every place starts out correct. */
  #open(): void {
    this.#glanced = Array.from({ length: 1 << BITS }, () => '');
    this.#glancedHandles = new Int32Array(1 << BITS);
  }

  #lookUp(id: string, glance: number): Handle {
    const group = this.#all.get(id);
    if (!group) return 0;
    this.#glanced[glance] = group.id;
    this.#glancedHandles[glance] = group.handle;
    return group.handle;
  }
}
