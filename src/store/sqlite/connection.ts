// libsql keeps a connection's own file open until every statement has been collected, whatever `close` is told. So a
// connection's own database is an empty one in memory, and the file is attached to it: DETACH closes the file at once.

import { PermtreeError } from '../../base/errors.js';
import { systemCause } from '../../base/system-error.js';
import type { Rows, Transaction, Value } from '../database.js';
import { corrupt, notAStore, unavailable, uncertain } from '../errors.js';
import type { Driver, Handle, Statement } from './driver.js';
import { noDatabase } from './file.js';

/** The location of a store that has no file. */
export const IN_MEMORY = ':memory:';

/** SQLite's own wait for a lock blocks the event loop. The limit of one page keeps tables out of the database in memory. */
const SET_UP = 'PRAGMA busy_timeout = 0; PRAGMA main.max_page_count = 1';
/**
 * EXTRA also syncs the journal's removal. Cached pages are dropped, because SQLite would keep them if a file with as
 * many commits were copied over this one.
 */
const SETTINGS = `PRAGMA store.synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA store.secure_delete = ON;
  PRAGMA shrink_memory`;
/** Both take their lock at once, so that a transaction never meets SQLITE_BUSY half way. */
const BEGIN = { read: 'BEGIN; SELECT count(*) FROM store.sqlite_schema', write: 'BEGIN EXCLUSIVE' };
/**
 * Readers that overlap would keep a writer out for ever. Only SQLite's blocking wait holds new readers back while the
 * others finish, so a writer uses it, but briefly and seldom. In milliseconds.
 */
const BLOCKING_WAIT = { duration: 5, interval: 200 };
/** Makes SQLite use as much of a damaged schema as it can read. */
const IGNORE_SCHEMA_ERRORS = 'PRAGMA writable_schema = ON';
/** A CREATE must name the attached database. Other statements find a table in whichever database has it. */
const CREATION = /^\s*CREATE\s+(?:UNIQUE\s+|VIRTUAL\s+)?(?:TABLE|INDEX|VIEW|TRIGGER)\s+(?:IF\s+NOT\s+EXISTS\s+)?/i;

/** The kind of a transaction. */
export type Mode = keyof typeof BEGIN;

/** A connection to one file, which statements know as `store`. The caller waits for locks. It throws only our errors. */
export class Connection implements Transaction {
  readonly #handle: Handle;
  readonly #path: string;
  readonly #name: string;
  /** Cached, because the driver frees a statement only when it is collected. */
  readonly #statements = new Map<string, Statement>();
  #isAttached = false;
  #nextBlockingWaitAt = 0;

  /** `name` is for messages. */
  constructor(driver: Driver, path: string, name: string) {
    this.#path = path;
    this.#name = name;
    this.#handle = new driver(IN_MEMORY);
    this.#handle.exec(SET_UP);
  }

  /** Begins a transaction, or returns false if the file is locked. Rolls back the journal of a writer that crashed. */
  tryToBegin(mode: Mode): boolean {
    const begin = (): boolean => this.#unlessBusy(() => this.#handle.exec(`${SETTINGS}; ${BEGIN[mode]}`));
    return begin() || (mode === 'write' && this.#beginBlocking(begin));
  }

  /**
   * Takes the write lock of a damaged file, or returns false if it is locked. The journal is kept in memory, because
   * SQLite deletes a journal by its name, which by then may belong to another file.
   */
  tryToLockDamaged(): boolean {
    this.rollBack();
    this.#handle.exec(IGNORE_SCHEMA_ERRORS);
    return this.#unlessBusy(() => this.#handle.exec(`PRAGMA store.journal_mode = MEMORY; ${BEGIN.write}`));
  }

  /** Copies the database to the empty file at `path`, or returns false if a writer has the lock. */
  tryToCopy(path: string): boolean {
    return this.#unlessBusy(() => this.#prepare('VACUUM store INTO $1').run([path]));
  }

  commit(mode: Mode): void {
    try {
      this.#handle.exec('COMMIT');
    } catch (error) {
      throw mode === 'write' ? uncertain(this.#name, (error as Error).message) : toStoreError(error, this.#name);
    }
  }

  /** Does nothing outside a transaction. */
  rollBack(): void {
    if (this.#handle.inTransaction) this.#mapErrors(() => this.#handle.exec('ROLLBACK'));
  }

  run(sql: string, ...values: Value[]): void {
    this.#mapErrors(() => this.#prepare(sql).run(values));
  }

  /** Values are read as bytes, because the driver aborts the process on text that damage has made invalid UTF-8. */
  select<Column extends string>(columns: readonly Column[], rest: string, ...values: Value[]): Rows<Column> {
    const list = columns.map((column, at) => `CAST(${column} AS BLOB) AS c${at}`).join(', ');
    const rows = this.#mapErrors(() => this.#prepare(`SELECT ${list} FROM ${rest}`).all(values));
    return (rows as Record<string, ArrayBuffer | null>[]).map((row) => {
      const texts = columns.map((column, at) => [column, Buffer.from(row[`c${at}`] ?? new ArrayBuffer(0)).toString()]);
      return Object.fromEntries(texts);
    });
  }

  tableNames(): string[] {
    return this.select(['name'], "store.sqlite_schema WHERE type IN ('table', 'view')").map(({ name }) => name);
  }

  checkIntegrity(): void {
    const [result] = this.select(['integrity_check'], 'pragma_integrity_check');
    if (result?.integrity_check !== 'ok') throw corrupt(this.#name, 'its pages do not fit together');
  }

  /** Undoes an open transaction, and closes every file. */
  close(): void {
    try {
      this.rollBack();
      // DETACH reads the schema, and must not stop at damage there.
      this.#handle.exec(IGNORE_SCHEMA_ERRORS);
      for (const { name } of this.select(['name'], 'pragma_database_list WHERE seq > 1')) this.run(`DETACH ${name}`);
    } catch {
      // The file can no longer be read at all. It is closed when the statements are collected.
    }
    this.#statements.clear();
    this.#handle.close();
  }

  #beginBlocking(begin: () => boolean): boolean {
    if (performance.now() < this.#nextBlockingWaitAt) return false;
    this.#handle.exec(`PRAGMA busy_timeout = ${BLOCKING_WAIT.duration}`);
    try {
      if (begin()) return true;
      this.#nextBlockingWaitAt = performance.now() + BLOCKING_WAIT.interval;
      return false;
    } finally {
      this.#handle.exec('PRAGMA busy_timeout = 0');
    }
  }

  /** Returns false on SQLITE_BUSY. Attaching the file reads it, so that may fail in the same way. */
  #unlessBusy(step: () => void): boolean {
    try {
      if (!this.#isAttached) this.#prepare('ATTACH $1 AS store').run([this.#path]);
      this.#isAttached = true;
      step();
      return true;
    } catch (error) {
      this.rollBack();
      if ((error as { code?: string }).code?.startsWith('SQLITE_BUSY')) return false;
      throw toStoreError(error, this.#name);
    }
  }

  #prepare(sql: string): Statement {
    const statement =
      this.#statements.get(sql) ?? this.#handle.prepare(sql.replace(CREATION, '$&store.').replace(/\$(?=\d)/g, '?'));
    this.#statements.set(sql, statement);
    return statement;
  }

  #mapErrors<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw toStoreError(error, this.#name);
    }
  }
}

/** Translates an error of SQLite's or of the operating system's, for the store `name`. */
export function toStoreError(error: unknown, name: string): PermtreeError {
  if (error instanceof PermtreeError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  if (code === 'SQLITE_NOTADB') return noDatabase(name);
  if (message.includes('same text encoding')) return notAStore(name, 'its text is not in UTF-8');
  // Our statements are sound, so one that SQLite rejects has met a damaged schema.
  if (/^SQLITE_(?:CORRUPT|ERROR|CONSTRAINT)/.test(code)) return corrupt(name, message);
  if (code.startsWith('SQLITE_CANTOPEN')) return unavailable(name, 'it cannot be opened; check who owns it');
  return unavailable(name, systemCause(error) ?? message);
}
