import type { ConnectOptions, Database, Transaction } from './database.js';
import { PostgresConnection } from './postgres/connection.js';
import { Connector } from './postgres/connector.js';
import { READ, WRITE } from './postgres/modes.js';

/** Two connections, so that a commit that waits for the lock does not keep the store from following. */
export class Postgres implements Database {
  readonly name: string;
  /** Notifications bring commits at once. Polling confirms that none was missed. */
  readonly pollInterval = 1000;
  readonly #reader: PostgresConnection;
  readonly #writer: PostgresConnection;

  constructor(url: string, { wake = () => {}, schema }: ConnectOptions) {
    const connector = new Connector(url);
    this.name = connector.name;
    this.#reader = new PostgresConnection(connector, READ, wake, schema);
    this.#writer = new PostgresConnection(connector, WRITE, () => {}, schema);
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
