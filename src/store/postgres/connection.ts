import pg from 'pg';
import { Queue } from '../../base/queue.js';
import type { Rows, SqlClient, Transaction, Value } from '../database.js';
import { corrupt, unavailable, uncertain } from '../errors.js';
import { runAlongside } from './alongside.js';
import { closeClient, describeError, queryRows } from './client.js';
import { type Connector, STANDBY } from './connector.js';
import { CHANNEL, createSchemaSql, type Mode, type ServerState, WAIT_FOR_LOCK, WRITE } from './modes.js';
import { ensureReplicaIdentity, identityAdvice } from './replica-identity.js';

/**
 * An idle connection must begin a transaction within `least` milliseconds, or `latencies` times what the last one took if
 * that is more. Giving up too early costs only a new connection.
 */
const IDLE_TIMEOUT = { least: 1000, latencies: 4 };

/** A connection that is made when it is needed, and again after it is lost. */
export class PostgresConnection implements Transaction {
  readonly #connector: Connector;
  readonly #mode: Mode;
  readonly #wake: () => void;
  /** The store's own schema, if it has one, as a quoted identifier. */
  readonly #schema: string | undefined;
  /** The SQL that sets the search path. It runs in each transaction, since a pooler keeps no session's settings. */
  readonly #searchPath: string;
  readonly #queue = new Queue();
  #client: pg.Client | undefined;
  #server: ServerState | undefined;
  /** How long the last transaction took to begin, in milliseconds. */
  #latencyMs = 0;
  /** Set if this transaction has run `alongside`. */
  #requireNoLateQuery: (() => void) | undefined;

  constructor(connector: Connector, mode: Mode, wake: () => void, schema: string | undefined) {
    this.#connector = connector;
    this.#mode = mode;
    this.#wake = wake;
    this.#schema = schema && pg.escapeIdentifier(schema);
    this.#searchPath = schema ? `SET LOCAL search_path = ${this.#schema};` : '';
  }

  transact<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      let result: T;
      try {
        await this.#begin();
        if (this.#server?.locked === 't') await this.run(WAIT_FOR_LOCK);
        result = await body(this);
        this.#requireNoLateQuery?.();
      } catch (error) {
        await this.#query('ROLLBACK').catch(() => this.#drop());
        throw error;
      } finally {
        this.#requireNoLateQuery = undefined;
      }
      await this.#query('COMMIT').catch((error: Error) => {
        throw this.#mode === WRITE
          ? uncertain(this.#connector.name, `${error.cause ?? 'the connection was lost'}`)
          : error;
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

  select<Column extends string>(columns: readonly Column[], rest: string, ...values: Value[]): Promise<Rows<Column>> {
    return this.#query(`SELECT ${columns.join(', ')} FROM ${rest}`, values);
  }

  async createSchema(): Promise<void> {
    if (this.#schema && !this.#server?.schema) await this.run(createSchemaSql(this.#schema));
  }

  async runAlongside(use: (client: SqlClient) => unknown): Promise<void> {
    if (!this.#client) throw unavailable(this.#connector.name, 'the connection was lost');
    this.#requireNoLateQuery = await runAlongside(this.#client, this.#searchPath, use).catch((error) => {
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

  async ensureReplicaIdentity(tables: readonly string[], areNew: boolean): Promise<void> {
    if (areNew || this.#server?.publishes === 't') await ensureReplicaIdentity(this, tables, areNew);
  }

  notify(): Promise<void> {
    return this.run(`NOTIFY ${CHANNEL}`);
  }

  /** A connection may have died while idle, or now lead to a standby. Nothing is written yet, so a new one is tried. */
  async #begin(): Promise<void> {
    const { setUp, timeoutMs } = this.#mode;
    if (this.#client) {
      try {
        const { least, latencies } = IDLE_TIMEOUT;
        return await this.#beginWithin(Math.min(timeoutMs, Math.max(least, latencies * this.#latencyMs)));
      } catch (error) {
        if (this.#client) throw error;
      }
    }
    this.#adopt(await this.#connector.connect());
    if (setUp) {
      await this.run(setUp).catch((error) => {
        this.#drop();
        throw error;
      });
    }
    await this.#beginWithin(timeoutMs);
  }

  async #beginWithin(timeoutMs: number): Promise<void> {
    const start = performance.now();
    [this.#server] = await this.#query<ServerState>(this.#mode.begin(this.#searchPath), [], timeoutMs);
    this.#latencyMs = performance.now() - start;
    if (this.#server?.standby === 'f') return;
    this.#drop();
    throw unavailable(this.#connector.name, STANDBY);
  }

  #adopt(client: pg.Client): void {
    this.#client = client;
    client.on('notification', this.#wake).on('error', () => {
      if (this.#client !== client) return;
      this.#drop();
      this.#wake();
    });
  }

  async #query<Row>(sql: string, values: Value[] = [], timeoutMs: number = this.#mode.timeoutMs): Promise<Row[]> {
    if (!this.#client) throw unavailable(this.#connector.name, 'the connection was lost');
    try {
      return await queryRows(this.#client, timeoutMs, sql, values);
    } catch (error) {
      const code = error instanceof pg.DatabaseError ? (error.code ?? '') : undefined;
      // The connection is unusable if the error is not the server's, or says that the session is over or read-only.
      if (code === undefined || /^(?:08|57P|25P03|25006)/.test(code)) this.#drop();
      const failure = /^(?:XX00[12]|42703|42P01|23505)$/.test(code ?? '') ? corrupt : unavailable;
      const cause = describeError(error);
      const advice = identityAdvice(error, this.#server?.schema ?? '');
      throw Object.assign(failure(this.#connector.name, advice ? `${cause}; ${advice}` : cause), { cause });
    }
  }

  #drop(): void {
    if (this.#client) closeClient(this.#client);
    this.#client = undefined;
  }
}
