// libsql keeps a connection's own file open until every statement has been collected, whatever `close` is told. So a
// connection's own database is an empty one in memory, and the file is attached to it: DETACH lets go at once.

import { PermtreeError } from '../../base/errors.js';
import { systemCause } from '../../base/system-error.js';
import type { Value } from '../database.js';
import { corrupt, notAStore, unavailable, uncertain } from '../errors.js';
import type { Driver, Handle, Statement } from './driver.js';
import { noDatabase } from './file.js';

export const IN_MEMORY = ':memory:';

/** SQLite's own wait for a lock blocks the event loop. With one page, the database in memory can swallow no table. */
const SET_UP = 'PRAGMA busy_timeout = 0; PRAGMA main.max_page_count = 1';
/**
 * EXTRA also syncs the journal's removal. Cached pages are dropped, because SQLite would keep them if a file with as
 * many commits were copied over this one.
 */
const SETTINGS = `PRAGMA store.synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA store.secure_delete = ON;
  PRAGMA shrink_memory`;
/** Each takes its lock at once, so a transaction is never found busy half way. */
const BEGIN = { read: 'BEGIN; SELECT count(*) FROM store.sqlite_schema', write: 'BEGIN EXCLUSIVE' };
/**
 * Readers that overlap would keep a writer out for ever. Only SQLite's own wait holds new ones back while the others
 * finish, so a writer has that too, but briefly and seldom. In milliseconds.
 */
const INSISTING = { duration: 5, interval: 200 };
/** SQLite then takes as much of a schema as it can read. */
const OVERLOOK_DAMAGE = 'PRAGMA writable_schema = ON';
/** Other statements find a table in whichever database has it. These must be told where. */
const CREATION = /^\s*CREATE\s+(?:UNIQUE\s+|VIRTUAL\s+)?(?:TABLE|INDEX|VIEW|TRIGGER)\s+(?:IF\s+NOT\s+EXISTS\s+)?/i;

export type Mode = keyof typeof BEGIN;

/** A connection to one file, which statements know as `store`. It leaves waiting to its user, and throws only our errors. */
export class Connection {
  readonly #handle: Handle;
  readonly #path: string;
  readonly #name: string;
  /** Kept, because the driver frees a statement only when it is collected. */
  readonly #statements = new Map<string, Statement>();
  #isAttached = false;
  #mayInsistAt = 0;

  /** `name` is for messages. */
  constructor(driver: Driver, path: string, name: string) {
    this.#path = path;
    this.#name = name;
    this.#handle = new driver(IN_MEMORY);
    this.#handle.exec(SET_UP);
  }

  /** False if another connection is in the way. The journal of a writer that crashed is rolled back here. */
  tryToBegin(mode: Mode): boolean {
    const begin = (): boolean => this.#unlessBusy(() => this.#handle.exec(`${SETTINGS}; ${BEGIN[mode]}`));
    return begin() || (mode === 'write' && this.#insisting(begin));
  }

  /**
   * Takes the write lock of a damaged file, for the sake of the lock alone. It has no journal on disk: SQLite would
   * delete that by its name, which by then may belong to another file. False if another connection is in the way.
   */
  tryToSeize(): boolean {
    this.rollBack();
    this.#handle.exec(OVERLOOK_DAMAGE);
    return this.#unlessBusy(() => this.#handle.exec(`PRAGMA store.journal_mode = MEMORY; ${BEGIN.write}`));
  }

  /** Writes one moment of the database to the empty file at `path`. False if a writer is in the way. */
  tryToCopy(path: string): boolean {
    return this.#unlessBusy(() => this.#prepared('VACUUM store INTO $1').run([path]));
  }

  commit(mode: Mode): void {
    try {
      this.#handle.exec('COMMIT');
    } catch (error) {
      throw mode === 'write' ? uncertain(this.#name, (error as Error).message) : explained(error, this.#name);
    }
  }

  /** Does nothing outside a transaction. */
  rollBack(): void {
    if (this.#handle.inTransaction) this.#guarded(() => this.#handle.exec('ROLLBACK'));
  }

  run(sql: string, ...values: Value[]): void {
    this.#guarded(() => this.#prepared(sql).run(values));
  }

  /** Values are read as bytes, because the driver aborts the process on text that damage has made invalid UTF-8. */
  select<Column extends string>(
    columns: readonly Column[],
    rest: string,
    ...values: Value[]
  ): Record<Column, string>[] {
    const list = columns.map((column, at) => `CAST(${column} AS BLOB) AS c${at}`).join(', ');
    const rows = this.#guarded(() => this.#prepared(`SELECT ${list} FROM ${rest}`).all(values));
    return (rows as Record<string, ArrayBuffer | null>[]).map((row) => {
      const texts = columns.map((column, at) => [column, Buffer.from(row[`c${at}`] ?? new ArrayBuffer(0)).toString()]);
      return Object.fromEntries(texts);
    });
  }

  tableNames(): string[] {
    return this.select(['name'], "store.sqlite_schema WHERE type IN ('table', 'view')").map(({ name }) => name);
  }

  checkIntegrity(): void {
    const [verdict] = this.select(['integrity_check'], 'pragma_integrity_check');
    if (verdict?.integrity_check !== 'ok') throw corrupt(this.#name, 'its pages do not fit together');
  }

  /** Undoes an open transaction, and closes every file. */
  close(): void {
    try {
      this.rollBack();
      // DETACH reads the schema, and must not stop at damage there.
      this.#handle.exec(OVERLOOK_DAMAGE);
      for (const { name } of this.select(['name'], 'pragma_database_list WHERE seq > 1')) this.run(`DETACH ${name}`);
    } catch {
      // The file can no longer be read at all. It is closed when the statements are collected.
    }
    this.#statements.clear();
    this.#handle.close();
  }

  #insisting(begin: () => boolean): boolean {
    if (performance.now() < this.#mayInsistAt) return false;
    this.#handle.exec(`PRAGMA busy_timeout = ${INSISTING.duration}`);
    try {
      if (begin()) return true;
      this.#mayInsistAt = performance.now() + INSISTING.interval;
      return false;
    } finally {
      this.#handle.exec('PRAGMA busy_timeout = 0');
    }
  }

  /** Attaching reads the file, so it may be found busy too. */
  #unlessBusy(step: () => void): boolean {
    try {
      if (!this.#isAttached) this.#prepared('ATTACH $1 AS store').run([this.#path]);
      this.#isAttached = true;
      step();
      return true;
    } catch (error) {
      this.rollBack();
      if ((error as { code?: string }).code?.startsWith('SQLITE_BUSY')) return false;
      throw explained(error, this.#name);
    }
  }

  #prepared(sql: string): Statement {
    const statement =
      this.#statements.get(sql) ?? this.#handle.prepare(sql.replace(CREATION, '$&store.').replace(/\$(?=\d)/g, '?'));
    this.#statements.set(sql, statement);
    return statement;
  }

  #guarded<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw explained(error, this.#name);
    }
  }
}

/** What an error of SQLite's or of the operating system's means for the store `name`. */
export function explained(error: unknown, name: string): PermtreeError {
  if (error instanceof PermtreeError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (code === 'SQLITE_NOTADB') return noDatabase(name);
  if (message.includes('same text encoding')) return notAStore(name, 'its text is not in UTF-8');
  // Our statements are sound, so one that SQLite rejects has met a damaged schema.
  if (/^SQLITE_(?:CORRUPT|ERROR|CONSTRAINT)/.test(code)) return corrupt(name, message);
  if (code.startsWith('SQLITE_CANTOPEN')) return unavailable(name, 'it cannot be opened; check who owns it');
  return unavailable(name, systemCause(error) ?? message);
}
