// Collections for a world's records, whose edits a journal can undo.

import type { Journal } from '../base/journal.js';
import { toggle } from '../base/multimap.js';

const NONE: ReadonlySet<never> = new Set();

/** Its values are replaced whole, never edited, and are never undefined. */
export class UndoableMap<K, V> extends Map<K, V> {
  readonly #journal: Journal;

  constructor(journal: Journal) {
    super();
    this.#journal = journal;
  }

  override set(key: K, value: V): this {
    this.#remember(key);
    return super.set(key, value);
  }

  override delete(key: K): boolean {
    this.#remember(key);
    return super.delete(key);
  }

  override clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  #remember(key: K): void {
    if (!this.#journal.recording) return;
    const before = this.get(key);
    this.#journal.record(() => (before === undefined ? super.delete(key) : super.set(key, before)));
  }
}

/** Sets of values by key, such as the ids that have each name. */
export class Index<K, V> {
  readonly #sets = new Map<K, Set<V>>();
  readonly #journal: Journal;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  /** The set itself, so copy it before editing the index in a loop over it. */
  get(key: K): ReadonlySet<V> {
    return this.#sets.get(key) ?? NONE;
  }

  keys(): Iterable<K> {
    return this.#sets.keys();
  }

  put(key: K, value: V, present = true): void {
    if (this.get(key).has(value) === present) return;
    this.#journal.record(() => toggle(this.#sets, key, value, !present));
    toggle(this.#sets, key, value, present);
  }
}
