import type { Index, Table } from '../../system-api/tables.js';
import { KNOWN_TABLES } from './known-tables.js';
import { normalId, requirePath, type Scope } from './scope.js';
import type { Row } from './world.js';

/** A number, a SHA-1 hash or a UUID. */
const KEY_FORM = /^(?:\d+|[\da-f]{40}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/;

/** Whether `text` is a key even where no such row is known, and so is never a name. */
export function looksLikeKey(text: string): boolean {
  return KEY_FORM.test(text);
}

/** The tables and rows that the cloud is known to have, and the names of rows. */
export class Rows {
  readonly #byPath: Table<string, Row>;
  readonly #pathsByName: Index<string, string>;
  readonly #otherTables: Table<string, true>;
  readonly #nextIds: Table<string, number>;

  constructor(rows: Table<string, Row>, otherTables: Table<string, true>, nextIds: Table<string, number>) {
    this.#byPath = rows;
    this.#pathsByName = rows.index(({ type, name }) => (name ? [`${type}/${name}`] : []));
    this.#otherTables = otherTables;
    this.#nextIds = nextIds;
  }

  at(path: string): Row | undefined {
    return this.#byPath.get(path);
  }

  paths(): Iterable<string> {
    return this.#byPath.keys();
  }

  named(type: string, name: string): ReadonlySet<string> {
    return this.#pathsByName.get(`${type}/${name}`);
  }

  hasTable(type: string): boolean {
    return KNOWN_TABLES.has(type) || this.#otherTables.has(type);
  }

  /** The cloud's tables that are not among `KNOWN_TABLES`. */
  otherTables(): Iterable<string> {
    return this.#otherTables.keys();
  }

  /** Above every key that has been noted, so that a new account comes under no permission on an earlier one. */
  nextId(type: 'users' | 'groups'): number {
    return this.#nextIds.get(type) ?? 1;
  }

  reserveBelow(type: 'users' | 'groups', id: number): void {
    if (id > this.nextId(type) && Number.isSafeInteger(id)) this.#nextIds.set(type, id);
  }

  /** Records that the valid `scope` exists. A row whose key looks like a key needs no record for that. */
  note(scope: Scope): void {
    if (scope === 'cloud') return;
    const { type } = scope;
    if (!this.hasTable(type)) this.#otherTables.set(type, true);
    if (!('id' in scope)) return;
    const id = normalId(scope.id);
    if (typeof id === 'number') {
      if (type === 'users' || type === 'groups') this.reserveBelow(type, id + 1);
    } else if (!looksLikeKey(id) && !this.at(requirePath(scope))) {
      this.#byPath.set(requirePath(scope), { type, id });
    }
  }

  /** Adds or renames a row. An empty name removes its name. */
  put({ type, id, name }: Row): void {
    this.#byPath.set(requirePath({ type, id }), { type, id: normalId(id), ...(name ? { name } : {}) });
    this.note({ type, id });
  }

  remove(path: string): void {
    this.#byPath.delete(path);
  }
}
