// The rollback journal is used, not WAL: at rest the store is one file, and no lock is held on it.

import type { FSWatcher } from 'node:fs';
import { resolve } from 'node:path';
import { Queue } from '../base/queue.js';
import { printable } from '../base/quote.js';
import type { Access, Database, Transaction } from './database.js';
import { unavailable } from './errors.js';
import { Connection, explained, IN_MEMORY, type Mode } from './sqlite/connection.js';
import { type Driver, loadDriver } from './sqlite/driver.js';
import { createPrivately, statOf, tryToWatch } from './sqlite/file.js';
import { BUSY, whenUnlocked } from './sqlite/wait.js';

/** A missing store is reported as such even without the driver, and no file is made without it. */
export async function openSqlite(location: string, access: Access, name = printable(location)): Promise<Database> {
  if (location === IN_MEMORY) return new Sqlite(await loadDriver(name), location, name, undefined);
  try {
    // The driver would take a relative name such as `file:x` for a URI.
    const path = resolve(location);
    if (!access.create) statOf(path, name);
    const driver = await loadDriver(name);
    if (access.create) createPrivately(path);
    return new Sqlite(driver, path, name, access.wake);
  } catch (error) {
    throw explained(error, name);
  }
}

class Sqlite implements Database {
  readonly name: string;
  /** The file is watched too, but not every file system reports changes. */
  readonly pollInterval = 100;
  readonly #driver: Driver;
  readonly #path: string;
  readonly #wake: Access['wake'];
  readonly #queue = new Queue();
  #connection: Connection | undefined;
  #watcher: FSWatcher | undefined;
  #inode: number | undefined;
  #isClosed = false;

  constructor(driver: Driver, path: string, name: string, wake: Access['wake']) {
    this.#driver = driver;
    this.#path = path;
    this.name = name;
    this.#wake = wake;
  }

  read<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#transact('read', body);
  }

  write<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#transact('write', body);
  }

  close(): Promise<void> {
    return this.#queue.run(() => {
      this.#isClosed = true;
      this.#disconnect();
    });
  }

  #transact<T>(mode: Mode, body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return whenUnlocked(this.name, () => this.#queue.run(() => this.#attempt(mode, body)));
  }

  async #attempt<T>(mode: Mode, body: (transaction: Transaction) => Promise<T>): Promise<T | typeof BUSY> {
    // One that was waiting for a lock would open the file again.
    if (this.#isClosed) throw unavailable(this.name, 'it is closed');
    const connection = this.#connect();
    try {
      // A restore may have replaced the file just before it gave up the lock.
      if (!connection.tryToBegin(mode) || this.#currentInode() !== this.#inode) return BUSY;
      const result = await body(transactionOn(connection));
      connection.commit(mode);
      return result;
    } finally {
      connection.rollBack();
    }
  }

  /** A file that was replaced, as by a restore, is opened anew. The old one would look current for ever. */
  #connect(): Connection {
    const inode = this.#currentInode();
    if (inode !== this.#inode) this.#disconnect();
    this.#inode = inode;
    if (!this.#connection) {
      this.#connection = new Connection(this.#driver, this.#path, this.name);
      this.#watcher = this.#wake && tryToWatch(this.#path, this.#wake);
    }
    return this.#connection;
  }

  #disconnect(): void {
    this.#watcher?.close();
    this.#connection?.close();
    this.#connection = undefined;
  }

  #currentInode(): number | undefined {
    try {
      return this.#path === IN_MEMORY ? undefined : statOf(this.#path, this.name).ino;
    } catch (error) {
      throw explained(error, this.name);
    }
  }
}

function transactionOn(connection: Connection): Transaction {
  return {
    run: async (sql, ...values) => connection.run(sql, ...values),
    select: async (columns, rest, ...values) => connection.select(columns, rest, ...values),
    tableNames: async () => connection.tableNames(),
    checkIntegrity: async () => connection.checkIntegrity(),
    // The others watch the file.
    announce: async () => {},
  };
}
