import type { Journal } from '../../base/journal.js';
import { type Index, UndoableMap } from '../../system-api/undoable.js';

/** What a batch did to one record. */
export interface Edit<T> {
  readonly before: T | undefined;
  readonly after: T | undefined;
  /** Whether it was removed on the way, so that `after` is at most a namesake of `before`. */
  readonly ended: boolean;
}

/** Puts a record into an index, or takes it out. */
type Filing<T> = (name: string, record: T, present: boolean) => void;

/** Files a record's name under each of its keys. */
export function filedIn<T>(index: Index<string, string>, keysOf: (record: T) => readonly string[]): Filing<T> {
  return (name, record, present) => {
    for (const key of keysOf(record)) index.put(key, name, present);
  };
}

/** Records in the order of their adding. One is replaced and never changed. */
export class Table<T> {
  /** Those of the present batch. */
  readonly edits = new Map<string, Edit<T>>();
  readonly #records: UndoableMap<string, T>;
  /** A map's own order would not survive the undoing of a removal. */
  readonly #ranks: UndoableMap<string, number>;
  readonly #journal: Journal;
  readonly #filings: readonly Filing<T>[];
  #nextRank = 0;

  constructor(journal: Journal, ...filings: Filing<T>[]) {
    this.#records = new UndoableMap(journal);
    this.#ranks = new UndoableMap(journal);
    this.#journal = journal;
    this.#filings = filings;
  }

  get size(): number {
    return this.#records.size;
  }

  has(name: string): boolean {
    return this.#records.has(name);
  }

  get(name: string): T | undefined {
    return this.#records.get(name);
  }

  keys(): string[] {
    return this.#inOrder(this.#records.keys());
  }

  /** All records, or those of `names` that exist. */
  values(names: Iterable<string> = this.#records.keys()): T[] {
    return this.#inOrder(names).map((name) => this.#records.get(name) as T);
  }

  /** Undefined leaves the record's place open for its next version. */
  set(name: string, record: T | undefined): void {
    this.#note(name, record, false);
    if (!this.#ranks.has(name)) this.#ranks.set(name, this.#nextRank++);
    this.#put(name, record);
  }

  delete(name: string): void {
    this.#note(name, undefined, true);
    this.#ranks.delete(name);
    this.#put(name, undefined);
  }

  /** Puts back the records that the batch found. */
  rewind(): void {
    for (const [name, { before }] of this.edits) this.#put(name, before);
  }

  #note(name: string, after: T | undefined, ends: boolean): void {
    if (!this.#journal.recording) return;
    const { before, ended } = this.edits.get(name) ?? { before: this.get(name), ended: false };
    this.edits.set(name, { before, after, ended: ended || ends });
  }

  #put(name: string, record: T | undefined): void {
    this.#file(name, false);
    if (record === undefined) this.#records.delete(name);
    else this.#records.set(name, record);
    this.#file(name, true);
  }

  #file(name: string, present: boolean): void {
    const record = this.get(name);
    if (record !== undefined) for (const file of this.#filings) file(name, record, present);
  }

  #inOrder(names: Iterable<string>): string[] {
    const rankOf = (name: string): number => this.#ranks.get(name) ?? 0;
    return [...names].filter((name) => this.has(name)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}
