// The rollback journal is used, not WAL: at rest the store is one file that can be copied, and no lock is held on it.

import type { FSWatcher } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Connection from 'libsql';
import { PermtreeError } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import { printable } from '../base/quote.js';
import { systemCause } from '../base/system-error.js';
import { type Access, type Database, LOCK_TIMEOUT, type Transaction, type Value } from './database.js';
import { corrupt, notAStore, unavailable, uncertain } from './errors.js';
import { createPrivately, statOf, tryToWatch } from './sqlite-file.js';

const IN_MEMORY = ':memory:';
const BUSY = Symbol('busy');

/**
 * SQLite's own wait for a lock blocks the event loop, so it is short. EXTRA also syncs the journal's removal. Cached
 * pages are dropped, because SQLite would keep them if a file with as many commits were copied over this one.
 */
const SETTINGS = 'PRAGMA busy_timeout = 10; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA shrink_memory';
/** Each takes its lock at once, so a transaction is never found busy half way. */
const BEGIN = { read: 'BEGIN; SELECT count(*) FROM sqlite_schema', write: 'BEGIN EXCLUSIVE' };

export class Sqlite implements Database, Transaction {
  readonly name: string;
  /** The file is watched too, but not every file system reports changes. */
  readonly pollInterval = 100;
  readonly #path: string;
  readonly #wake: Access['wake'];
  readonly #queue = new Queue();
  /** Kept, because the driver frees a statement only when it is collected. */
  readonly #statements = new Map<string, Connection.Statement>();
  #connection: Connection.Database | undefined;
  #watcher: FSWatcher | undefined;
  #inode: number | undefined;

  constructor(location: string, { create, wake }: Access) {
    this.#wake = wake;
    this.name = printable(location);
    // The driver would take a relative name such as `file:x` for a URI.
    this.#path = location === IN_MEMORY ? location : resolve(location);
    if (create && location !== IN_MEMORY) this.#guarded(() => createPrivately(this.#path));
  }

  read<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#transact(BEGIN.read, body);
  }

  write<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#transact(BEGIN.write, body);
  }

  close(): Promise<void> {
    return this.#queue.run(() => this.#disconnect());
  }

  async run(sql: string, ...values: Value[]): Promise<void> {
    this.#guarded(() => this.#prepared(sql).run(values));
  }

  /** Values are read as bytes, because the driver aborts the process on text that damage has made invalid UTF-8. */
  async select<Column extends string>(
    columns: readonly Column[],
    rest: string,
    ...values: Value[]
  ): Promise<Record<Column, string>[]> {
    const list = columns.map((column, at) => `CAST(${column} AS BLOB) AS c${at}`).join(', ');
    const rows = this.#guarded(() => this.#prepared(`SELECT ${list} FROM ${rest}`).all(values));
    return (rows as Record<string, ArrayBuffer | null>[]).map((row) => {
      const texts = columns.map((column, at) => [column, Buffer.from(row[`c${at}`] ?? new ArrayBuffer(0)).toString()]);
      return Object.fromEntries(texts);
    });
  }

  async tableNames(): Promise<string[]> {
    const rows = await this.select(['name'], "sqlite_schema WHERE type IN ('table', 'view')");
    return rows.map(({ name }) => name);
  }

  async checkIntegrity(): Promise<void> {
    const [verdict] = await this.select(['integrity_check'], 'pragma_integrity_check LIMIT 1');
    if (verdict?.integrity_check !== 'ok') throw corrupt(this.name, 'its pages do not fit together');
  }

  /** The others watch the file. */
  async announce(): Promise<void> {}

  async #transact<T>(begin: string, body: (transaction: Transaction) => Promise<T>): Promise<T> {
    const deadline = performance.now() + LOCK_TIMEOUT;
    do {
      const result = await this.#queue.run(() => this.#attempt(begin, body));
      if (result !== BUSY) return result;
      await sleep(Math.random() * 10);
    } while (performance.now() < deadline);
    throw unavailable(this.name, `another process has kept it locked for ${LOCK_TIMEOUT / 1000} seconds`);
  }

  async #attempt<T>(begin: string, body: (transaction: Transaction) => Promise<T>): Promise<T | typeof BUSY> {
    const connection = this.#guarded(() => this.#connect());
    try {
      if (!this.#guarded(() => lock(connection, begin))) return BUSY;
      const result = await body(this);
      try {
        connection.exec('COMMIT');
      } catch (error) {
        throw begin === BEGIN.write ? uncertain(this.name, (error as Error).message) : this.#explained(error);
      }
      return result;
    } finally {
      if (connection.inTransaction) this.#guarded(() => connection.exec('ROLLBACK'));
    }
  }

  /** A file that was replaced, as by a restore, is opened anew. The old one would look current for ever. */
  #connect(): Connection.Database {
    const stats = this.#path === IN_MEMORY ? undefined : statOf(this.#path, this.name);
    if (stats?.ino !== this.#inode) this.#disconnect();
    this.#inode = stats?.ino;
    if (!this.#connection) {
      this.#connection = new Connection(this.#path);
      this.#watcher = stats && this.#wake && tryToWatch(this.#path, this.#wake);
    }
    return this.#connection;
  }

  #disconnect(): void {
    this.#watcher?.close();
    this.#statements.clear();
    this.#connection?.close();
    this.#connection = undefined;
  }

  #prepared(sql: string): Connection.Statement {
    const statement =
      this.#statements.get(sql) ?? (this.#connection as Connection.Database).prepare(sql.replace(/\$(?=\d)/g, '?'));
    this.#statements.set(sql, statement);
    return statement;
  }

  #guarded<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw this.#explained(error);
    }
  }

  #explained(error: unknown): PermtreeError {
    if (error instanceof PermtreeError) return error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (code === 'SQLITE_NOTADB') {
      return notAStore(this.name, 'it is no SQLite database; a user.cfg is read with --config, or imported');
    }
    // Our statements are sound, so one that SQLite rejects has met a damaged schema.
    if (/^SQLITE_(?:CORRUPT|ERROR|CONSTRAINT)/.test(code)) return corrupt(this.name, message);
    if (message.startsWith('ConnectionFailed')) return unavailable(this.name, 'it cannot be opened; check who owns it');
    return unavailable(this.name, systemCause(error) ?? message);
  }
}

/** False if another connection is in the way. */
function lock(connection: Connection.Database, begin: string): boolean {
  try {
    connection.exec(`${SETTINGS}; ${begin}`);
    return true;
  } catch (error) {
    if ((error as { code?: string }).code?.startsWith('SQLITE_BUSY')) return false;
    throw error;
  }
}
