// The rollback journal is used, not WAL: at rest the store is one file, and no lock is held on it.

import type { FSWatcher } from 'node:fs';
import { resolve } from 'node:path';
import { Queue } from '../base/queue.js';
import { printable } from '../base/quote.js';
import type { ConnectOptions, Database, Transaction } from './database.js';
import { unavailable } from './errors.js';
import { Connection, IN_MEMORY, type Mode, toStoreError } from './sqlite/connection.js';
import { type Driver, loadDriver } from './sqlite/driver.js';
import { createPrivately, statDatabase, tryToWatch } from './sqlite/file.js';
import { BUSY, whenUnlocked } from './sqlite/wait.js';

/** Opens a SQLite file. If libsql is missing, no file is created, and a missing store is still reported as missing. */
export async function openSqlite(
  location: string,
  options: ConnectOptions,
  name = printable(location),
): Promise<Database> {
  if (location === IN_MEMORY) return new Sqlite(await loadDriver(name), location, name, undefined);
  try {
    // The driver would take a relative name such as `file:x` for a URI.
    const path = resolve(location);
    if (!options.create) statDatabase(path, name);
    const driver = await loadDriver(name);
    if (options.create) createPrivately(path);
    return new Sqlite(driver, path, name, options.wake);
  } catch (error) {
    throw toStoreError(error, name);
  }
}

class Sqlite implements Database {
  readonly name: string;
  /** The file is watched too, but not every file system reports changes. */
  readonly pollInterval = 100;
  readonly #driver: Driver;
  readonly #path: string;
  readonly #wake: ConnectOptions['wake'];
  readonly #queue = new Queue();
  #connection: Connection | undefined;
  #watcher: FSWatcher | undefined;
  #inode: number | undefined;
  #isClosed = false;

  constructor(driver: Driver, path: string, name: string, wake: ConnectOptions['wake']) {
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
    // A transaction that was waiting for a lock when the store closed would open the file again.
    if (this.#isClosed) throw unavailable(this.name, 'it is closed');
    const connection = this.#connect();
    try {
      // A restore may have replaced the file just before it gave up the lock.
      if (!connection.tryToBegin(mode) || this.#currentInode() !== this.#inode) return BUSY;
      const result = await body(connection);
      connection.commit(mode);
      return result;
    } finally {
      connection.rollBack();
    }
  }

  /** Reconnects if the file was replaced, as by a restore, because the old file would look current for ever. */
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
      return this.#path === IN_MEMORY ? undefined : statDatabase(this.#path, this.name).ino;
    } catch (error) {
      throw toStoreError(error, this.name);
    }
  }
}
