import pg from 'pg';
import { Queue } from '../../base/queue.js';
import type { Occasion, SqlClient, Transaction, Value } from '../database.js';
import { corrupt, unavailable, uncertain } from '../errors.js';
import { causeOf, hangUp, rowsOf } from './client.js';
import { type Dialer, STANDBY } from './dialer.js';
import { lend } from './lend.js';
import { type Beginning, CHANNEL, creationOf, type Purpose, WAIT_FOR_LOCK, WRITING } from './purpose.js';
import { identifyRows, identityAdvice } from './replica-identity.js';

/**
 * How long a connection that was idle has to show that it is alive: some milliseconds, or on a slow network some times
 * what it took before. A wrong verdict costs only a new connection.
 */
const SIGN_OF_LIFE = { least: 1000, latencies: 4 };

/** A connection that is made when it is needed, and again after it is lost. */
export class Line implements Transaction {
  readonly #dialer: Dialer;
  readonly #name: string;
  readonly #purpose: Purpose;
  readonly #wake: () => void;
  /** As SQL writes it, if the store has one of its own. */
  readonly #schema: string | undefined;
  /** It is set for each transaction, which works through a pooler, and leaves the session's as it is. */
  readonly #searchPath: string;
  readonly #queue = new Queue();
  #client: pg.Client | undefined;
  #beginning: Beginning | undefined;
  /** How long the last transaction took to begin, in milliseconds. */
  #latency = 0;
  /** Set if this transaction has lent its client. */
  #requireReturned: (() => void) | undefined;

  constructor(dialer: Dialer, purpose: Purpose, wake: () => void, schema: string | undefined) {
    this.#dialer = dialer;
    this.#name = dialer.name;
    this.#purpose = purpose;
    this.#wake = wake;
    this.#schema = schema && pg.escapeIdentifier(schema);
    this.#searchPath = schema ? `SET LOCAL search_path = ${this.#schema};` : '';
  }

  transact<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      let result: T;
      try {
        await this.#begin();
        if (this.#beginning?.held === 't') await this.run(WAIT_FOR_LOCK);
        result = await body(this);
        this.#requireReturned?.();
      } catch (error) {
        await this.#query('ROLLBACK').catch(() => this.#drop());
        throw error;
      } finally {
        this.#requireReturned = undefined;
      }
      await this.#query('COMMIT').catch((error: Error) => {
        throw this.#purpose === WRITING ? uncertain(this.#name, `${error.cause ?? 'the connection was lost'}`) : error;
      });
      return result;
    });
  }

  close(): Promise<void> {
    return this.#queue.run(() => this.#drop());
  }

  async run(sql: string, ...values: Value[]): Promise<void> {
    await this.#query(sql, values);
  }

  select<Column extends string>(
    columns: readonly Column[],
    rest: string,
    ...values: Value[]
  ): Promise<Record<Column, string>[]> {
    return this.#query(`SELECT ${columns.join(', ')} FROM ${rest}`, values);
  }

  async prepareToCreate(): Promise<void> {
    if (this.#schema && !this.#beginning?.schema) await this.run(creationOf(this.#schema));
  }

  async lend(use: (client: SqlClient) => unknown): Promise<void> {
    if (!this.#client) throw unavailable(this.#name, 'the connection was lost');
    this.#requireReturned = await lend(this.#client, this.#searchPath, use).catch((error) => {
      // The application's statements may still be queued, and must not run outside the transaction.
      this.#client?.connection.stream.destroy();
      this.#drop();
      throw error;
    });
  }

  async tableNames(): Promise<string[]> {
    const tables = `pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
      WHERE nspname = current_schema() AND relkind IN ('r', 'p')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')`;
    return (await this.select(['relname'], tables)).map(({ relname }) => relname);
  }

  /** The server checks its own pages. */
  async checkIntegrity(): Promise<void> {}

  async identifyRows(tables: readonly string[], occasion: Occasion): Promise<void> {
    if (occasion === 'creation' || this.#beginning?.publishes === 't') await identifyRows(this, tables, occasion);
  }

  announce(): Promise<void> {
    return this.run(`NOTIFY ${CHANNEL}`);
  }

  /** A connection may have died while idle, or now lead to a standby. Nothing was done on it yet, so a new one is tried. */
  async #begin(): Promise<void> {
    const { setUp, patience } = this.#purpose;
    if (this.#client) {
      try {
        const { least, latencies } = SIGN_OF_LIFE;
        return await this.#beginWithin(Math.min(patience, Math.max(least, latencies * this.#latency)));
      } catch (error) {
        if (this.#client) throw error;
      }
    }
    this.#adopt(await this.#dialer.dial());
    if (setUp) {
      await this.run(setUp).catch((error) => {
        this.#drop();
        throw error;
      });
    }
    await this.#beginWithin(patience);
  }

  async #beginWithin(patience: number): Promise<void> {
    const start = performance.now();
    [this.#beginning] = await this.#query<Beginning>(this.#purpose.begin(this.#searchPath), [], patience);
    this.#latency = performance.now() - start;
    if (this.#beginning?.standby === 'f') return;
    this.#drop();
    throw unavailable(this.#name, STANDBY);
  }

  #adopt(client: pg.Client): void {
    this.#client = client;
    client.on('notification', this.#wake).on('error', () => {
      if (this.#client !== client) return;
      this.#drop();
      this.#wake();
    });
  }

  async #query<Row>(sql: string, values: Value[] = [], patience: number = this.#purpose.patience): Promise<Row[]> {
    if (!this.#client) throw unavailable(this.#name, 'the connection was lost');
    try {
      return await rowsOf(this.#client, patience, sql, values);
    } catch (error) {
      const code = error instanceof pg.DatabaseError ? (error.code ?? '') : undefined;
      // Without the server's own answer, or with its farewell, the connection is in no known state.
      if (code === undefined || /^(?:08|57P|25P03|25006)/.test(code)) this.#drop();
      const failure = /^(?:XX00[12]|42703|42P01|23505)$/.test(code ?? '') ? corrupt : unavailable;
      const cause = causeOf(error);
      const advice = identityAdvice(error, this.#beginning?.schema ?? '');
      throw Object.assign(failure(this.#name, advice ? `${cause}; ${advice}` : cause), { cause });
    }
  }

  #drop(): void {
    if (this.#client) hangUp(this.#client);
    this.#client = undefined;
  }
}
