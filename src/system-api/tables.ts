// The records of a world, in tables whose edits can be undone, and can be listed for the translation.

import { Journal } from '../base/journal.js';
import { toggle } from '../base/multimap.js';
import { type Change, type Engine, type EngineView, viewOf } from '../core/index.js';

/** What the changes since the last translation did to one record. */
export interface Edit<V> {
  readonly before: V | undefined;
  readonly after: V | undefined;
  /** Whether the record was deleted on the way, so that `after` is a new one with the same key. */
  readonly wasDeleted: boolean;
}

/** The keys of a table's records, by what the records say. */
export interface Index<I, K> {
  /** The live set: copy it before editing the table in a loop over it. */
  get(value: I): ReadonlySet<K>;
  /** The values that some record has. */
  keys(): Iterable<I>;
}

/** The keys to translate, by table. */
export type Keys<R, Name extends keyof R> = {
  readonly [Each in Name]: R[Each] extends { edits: Map<infer K, infer _> } ? Set<K> : never;
};

interface Row<V> {
  readonly record: V;
  /** Its place in the order of adding. A map's own order would not survive the undoing of a deletion. */
  readonly rank: number;
}

type AnyTable = Pick<Table<unknown, unknown>, 'edits' | 'rewind'>;

const NONE: ReadonlySet<never> = new Set();

/** Records by key, in the order of their adding. A record is replaced whole, and never modified. */
export class Table<K, V> {
  /** Since the last translation. */
  readonly edits = new Map<K, Edit<V>>();
  readonly #rows = new Map<K, Row<V>>();
  readonly #watchers: ((record: V, key: K, present: boolean) => void)[] = [];
  readonly #journal: Journal;
  #nextRank = 0;

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  get size(): number {
    return this.#rows.size;
  }

  has(key: K): boolean {
    return this.#rows.has(key);
  }

  get(key: K): V | undefined {
    return this.#rows.get(key)?.record;
  }

  /** All keys, or those of `keys` that have a record. */
  keys(keys: Iterable<K> = this.#rows.keys()): K[] {
    const rank = (key: K): number => (this.#rows.get(key) as Row<V>).rank;
    return [...keys].filter((key) => this.has(key)).sort((a, b) => rank(a) - rank(b));
  }

  /** All records, or those that `keys` have. */
  values(keys?: Iterable<K>): V[] {
    const rows = keys ? Array.from(keys, (key) => this.#rows.get(key)) : [...this.#rows.values()];
    return rows
      .filter((row) => row !== undefined)
      .sort((a, b) => a.rank - b.rank)
      .map(({ record }) => record);
  }

  set(key: K, record: V): void {
    this.#edit(key, { record, rank: this.#rows.get(key)?.rank ?? this.#nextRank++ });
  }

  delete(key: K): void {
    if (this.has(key)) this.#edit(key, undefined);
  }

  /** Indexes each record under the values that `read` gives. Call it while the table is empty. */
  index<I>(read: (record: V) => Iterable<I>): Index<I, K> {
    const sets = new Map<I, Set<K>>();
    this.watch((record, key, present) => {
      for (const value of read(record)) toggle(sets, value, key, present);
    });
    return { get: (value) => sets.get(value) ?? NONE, keys: () => sets.keys() };
  }

  /** Tells `watcher` of each record that enters or leaves the table, also when an edit is undone. */
  watch(watcher: (record: V, key: K, present: boolean) => void): void {
    this.#watchers.push(watcher);
  }

  /** Puts back the records from before the edits. Returns the function that restores the present ones. */
  rewind(): () => void {
    const present = Array.from(this.edits.keys(), (key) => [key, this.#rows.get(key)] as const);
    for (const [key, row] of present) {
      const record = this.edits.get(key)?.before;
      this.#put(key, record === undefined ? undefined : { record, rank: row?.rank ?? 0 });
    }
    return () => {
      for (const [key, row] of present) this.#put(key, row);
    };
  }

  #edit(key: K, row: Row<V> | undefined): void {
    if (this.#journal.recording) {
      const old = this.#rows.get(key);
      const { before, wasDeleted } = this.edits.get(key) ?? { before: old?.record, wasDeleted: false };
      this.edits.set(key, { before, after: row?.record, wasDeleted: wasDeleted || !row });
      this.#journal.record(() => this.#put(key, old));
    }
    this.#put(key, row);
  }

  #put(key: K, row: Row<V> | undefined): void {
    const old = this.#rows.get(key);
    if (old) for (const watcher of this.#watchers) watcher(old.record, key, false);
    if (row) for (const watcher of this.#watchers) watcher(row.record, key, true);
    if (row) this.#rows.set(key, row);
    else this.#rows.delete(key);
  }
}

/** All tables of one world. Each system extends it, and declares its tables and indexes as fields. */
export class Tables {
  readonly journal = new Journal();
  /** Decides by the translation. It is set once the world is loaded, and lags behind the edits that are pending. */
  declare engine: Engine;
  readonly #tables: AnyTable[] = [];
  readonly #amendments: Change[] = [];

  get view(): EngineView {
    return viewOf(this.engine);
  }

  /** Changes what the engine holds beside the world, such as an operator's additions, after the next translation. */
  amend(changes: readonly Change[]): void {
    for (const change of changes) this.#amendments.push(change);
  }

  /** What `observe` sees in the tables as they were before the pending edits. */
  beforeEdits<T>(observe: () => T): T {
    const restorers = this.#tables.filter(({ edits }) => edits.size > 0).map((table) => table.rewind());
    try {
      return observe();
    } finally {
      for (const restore of restorers) restore();
    }
  }

  /** Forgets which edits are pending, and returns the amendments that came with them. */
  settle(): Change[] {
    for (const { edits } of this.#tables) if (edits.size > 0) edits.clear();
    return this.#amendments.splice(0);
  }

  /** Declares a plain table. */
  protected table<K, V>(): Table<K, V> {
    return this.customTable(Table<K, V>);
  }

  /** Declares a table of a class that has indexes and look-ups of its own. */
  protected customTable<T extends AnyTable>(type: new (journal: Journal) => T): T {
    const table = new type(this.journal);
    this.#tables.push(table);
    return table;
  }
}

/** The keys of the pending edits in each of the named tables. */
export function editedKeys<R extends Tables, Name extends keyof R>(records: R, ...names: Name[]): Keys<R, Name> {
  const keys = names.map((name) => [name, new Set((records[name] as AnyTable).edits.keys())]);
  return Object.fromEntries(keys);
}

/** The record before an edit and after it, as far as there is one. */
export function versions<V>({ before, after }: Edit<V>): V[] {
  return [before, after].filter((record) => record !== undefined);
}

/** Adds each of `keys` to `set`. */
export function addAll<K>(set: Set<K>, keys: Iterable<K>): void {
  for (const key of keys) set.add(key);
}
