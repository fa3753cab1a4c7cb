import type { Journal } from '../../base/journal.js';

/** Records by id, whose changes are journalled and announced. Records are replaced whole, never edited. */
export class Table<T> {
  readonly #records = new Map<string, T>();
  readonly #journal: Journal;
  readonly #changed: (id: string) => void;

  constructor(journal: Journal, changed: (id: string) => void = () => {}) {
    this.#journal = journal;
    this.#changed = changed;
  }

  get(id: string): T | undefined {
    return this.#records.get(id);
  }

  has(id: string): boolean {
    return this.#records.has(id);
  }

  ids(): Iterable<string> {
    return this.#records.keys();
  }

  records(): Iterable<T> {
    return this.#records.values();
  }

  /** Undefined removes the record. */
  set(id: string, record: T | undefined): void {
    if (this.#journal.recording) this.#recordUndo(id, this.#records.get(id));
    if (record === undefined) this.#records.delete(id);
    else this.#records.set(id, record);
    this.#changed(id);
  }

  #recordUndo(id: string, before: T | undefined): void {
    this.#journal.record(() => this.set(id, before));
  }
}
