// The application's rows. Each is found by its path and by nothing else, so the row that a route acts on is the one
// that was checked. An id alone would let a caller name someone else's document under a folder of their own.

import Database from 'libsql';
import { type Scope, toSql } from 'permtree/scope';
import { type Ids, pathOf } from './model.js';

export type Kind = 'org' | 'folder' | 'doc';

/** An organisation, a folder or a document. */
export interface Item extends Ids {
  readonly path: string;
  readonly title: string;
}

const TABLE = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  CREATE TABLE IF NOT EXISTS items (
    path TEXT PRIMARY KEY, kind TEXT NOT NULL, org TEXT NOT NULL, folder TEXT, doc TEXT, title TEXT NOT NULL, pending TEXT
  );
  CREATE INDEX IF NOT EXISTS hidden ON items (pending) WHERE pending IS NOT NULL;
  CREATE VIEW IF NOT EXISTS visible AS SELECT * FROM items WHERE pending IS NULL`;
const COLUMNS = 'path, org, folder, doc, title';
/** The path `?1` and all below it. `0` is the character after `/`. */
const SUBTREE = "(path = ?1 OR path > ?1 || '/' AND path < ?1 || '0')";

export class Items {
  readonly #database: Database.Database;

  constructor(file: string) {
    this.#database = new Database(file);
    this.#database.exec(TABLE);
  }

  /** Throws a 404 if there is none. */
  get(ids: Ids): Item {
    const [item] = this.#query<Item>(`SELECT ${COLUMNS} FROM visible WHERE path = ?`, pathOf(ids));
    if (!item) throw Object.assign(new Error('there is no such item'), { statusCode: 404 });
    return item;
  }

  /** The database filters, so a page is full however many rows are out of scope. */
  page(kind: Kind, scope: Scope, { after, limit }: { after: string; limit: number }): Item[] {
    const { text, values } = toSql(scope, { column: 'path', dialect: 'sqlite' });
    const sql = `SELECT ${COLUMNS} FROM visible WHERE ${text} AND kind = ? AND path > ? ORDER BY path LIMIT ?`;
    return this.#query(sql, ...values, kind, after, limit);
  }

  countDocs(scope: Scope, org: string): number {
    const { text, values } = toSql(scope, { column: 'path', dialect: 'sqlite' });
    const sql = `SELECT count(*) AS docs FROM visible WHERE ${text} AND kind = 'doc' AND org = ?`;
    return this.#query<{ docs: number }>(sql, ...values, org)[0]?.docs ?? 0;
  }

  add(ids: Ids, title: string): Item {
    const { org, folder = null, doc = null } = ids;
    const kind: Kind = doc ? 'doc' : folder ? 'folder' : 'org';
    this.#run('INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, NULL)', pathOf(ids), kind, org, folder, doc, title);
    return this.get(ids);
  }

  retitle(ids: Ids, title: string): Item {
    this.#run('UPDATE items SET title = ? WHERE path = ?', title, this.get(ids).path);
    return this.get(ids);
  }

  /** Hides a subtree under the mark `pending`, until `show`, `move` or `remove` is given that mark. */
  hide(path: string, pending: string): void {
    if (this.#query(`SELECT 1 FROM items WHERE ${SUBTREE} AND pending IS NOT NULL LIMIT 1`, path).length > 0) {
      throw Object.assign(new Error('something in it is being moved or deleted; try again'), { statusCode: 409 });
    }
    this.#run(`UPDATE items SET pending = ?2 WHERE ${SUBTREE}`, path, pending);
  }

  /** The marks of all that is hidden. */
  pending(): string[] {
    const sql = 'SELECT DISTINCT pending FROM items WHERE pending IS NOT NULL';
    return this.#query<{ pending: string }>(sql).map(({ pending }) => pending);
  }

  show(pending: string): void {
    this.#run('UPDATE items SET pending = NULL WHERE pending = ?', pending);
  }

  move(pending: string, { from, to }: { from: string; to: string }, org: string): void {
    const sql = 'UPDATE items SET path = ? || substr(path, ?), org = ?, pending = NULL WHERE pending = ?';
    this.#run(sql, to, from.length + 1, org, pending);
  }

  remove(pending: string): void {
    this.#run('DELETE FROM items WHERE pending = ?', pending);
  }

  close(): void {
    this.#database.close();
  }

  #query<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.#database.prepare(sql).all(values) as Row[];
  }

  #run(sql: string, ...values: unknown[]): void {
    this.#database.prepare(sql).run(values);
  }
}
