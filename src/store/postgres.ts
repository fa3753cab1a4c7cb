import type { Access, Database, Transaction } from './database.js';
import { Dialer } from './postgres/dialer.js';
import { Line } from './postgres/line.js';
import { READING, WRITING } from './postgres/purpose.js';

/** Two connections, so that a commit that waits for the lock does not keep the store from following. */
export class Postgres implements Database {
  readonly name: string;
  /** Notifications bring commits at once. Polling confirms that none was missed. */
  readonly pollInterval = 1000;
  readonly #reader: Line;
  readonly #writer: Line;

  constructor(url: string, { wake = () => {}, schema }: Access) {
    const dialer = new Dialer(url);
    this.name = dialer.name;
    this.#reader = new Line(dialer, READING, wake, schema);
    this.#writer = new Line(dialer, WRITING, () => {}, schema);
  }

  read<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#reader.transact(body);
  }

  write<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#writer.transact(body);
  }

  async close(): Promise<void> {
    await Promise.all([this.#reader.close(), this.#writer.close()]);
  }
}
