import pg from 'pg';
import { Queue } from '../base/queue.js';
import { type Access, type Database, LOCK_TIMEOUT, type Transaction, type Value } from './database.js';
import { corrupt, unavailable, uncertain } from './errors.js';
import { withoutSecrets } from './postgres-url.js';

const CHANNEL = 'permtree';
const CONNECT_TIMEOUT = 5000;

/** How one of the two connections is used. */
interface Purpose {
  readonly setUp: string;
  readonly begin: string;
  /** Milliseconds without an answer, after which the connection counts as lost. */
  readonly patience: number;
}

const READING: Purpose = {
  setUp: `LISTEN ${CHANNEL}`,
  begin: 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY',
  patience: 10_000,
};

/** One lock for each schema. The server ends a writer that freezes while it holds the lock. */
const WRITING: Purpose = {
  setUp: 'SELECT 1',
  begin: `BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = ${LOCK_TIMEOUT};
    SET LOCAL idle_in_transaction_session_timeout = ${2 * LOCK_TIMEOUT};
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SELECT pg_advisory_xact_lock(x'7065726d'::int, oid::int) FROM pg_namespace WHERE nspname = current_schema()`,
  patience: LOCK_TIMEOUT + 5000,
};

/** Two connections, so that a commit that waits for the lock does not keep the store from following. */
export class Postgres implements Database {
  readonly name: string;
  /** Notifications bring commits at once. Polling confirms that none was missed. */
  readonly pollInterval = 1000;
  readonly #reader: Line;
  readonly #writer: Line;

  constructor(url: string, { wake = () => {} }: Access) {
    this.name = withoutSecrets(url);
    this.#reader = new Line(url, this.name, READING, wake);
    this.#writer = new Line(url, this.name, WRITING, () => {});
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

/** A connection that is made when it is needed, and again after it is lost. */
class Line implements Transaction {
  readonly #url: string;
  readonly #name: string;
  readonly #purpose: Purpose;
  readonly #wake: () => void;
  readonly #queue = new Queue();
  #client: pg.Client | undefined;

  constructor(url: string, name: string, purpose: Purpose, wake: () => void) {
    this.#url = url;
    this.#name = name;
    this.#purpose = purpose;
    this.#wake = wake;
  }

  transact<T>(body: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#queue.run(async () => {
      let result: T;
      try {
        await this.#begin();
        result = await body(this);
      } catch (error) {
        await this.#query('ROLLBACK').catch(() => this.#drop());
        throw error;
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

  async tableNames(): Promise<string[]> {
    const tables = `pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
      WHERE nspname = current_schema() AND relkind IN ('r', 'p')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')`;
    return (await this.select(['relname'], tables)).map(({ relname }) => relname);
  }

  /** The server checks its own pages. */
  async checkIntegrity(): Promise<void> {}

  announce(): Promise<void> {
    return this.run(`NOTIFY ${CHANNEL}`);
  }

  /** A connection may have died unnoticed while it was idle. Nothing has been done on it yet, so a new one is tried. */
  async #begin(): Promise<void> {
    if (this.#client) {
      try {
        return await this.run(this.#purpose.begin);
      } catch (error) {
        if (this.#client) throw error;
      }
    }
    await this.#connect();
    await this.run(this.#purpose.begin);
  }

  async #connect(): Promise<void> {
    try {
      const client = new pg.Client({
        connectionString: this.#url,
        fallback_application_name: 'permtree',
        connectionTimeoutMillis: CONNECT_TIMEOUT,
        query_timeout: this.#purpose.patience,
        keepAlive: true,
        // Text for every type, whatever parsers the rest of the program has set.
        types: { getTypeParser: () => String },
      });
      this.#client = client;
      client.on('notification', this.#wake).on('error', () => {
        if (this.#client !== client) return;
        this.#drop();
        this.#wake();
      });
      await client.connect();
      const { rows } = await client.query('SELECT pg_is_in_recovery() AS standby');
      if (rows[0].standby === 't') throw new Error('it is a standby server, which cannot confirm that it is current');
      await client.query(this.#purpose.setUp);
    } catch (error) {
      this.#drop();
      throw unavailable(this.#name, causeOf(error));
    }
  }

  async #query<Row>(sql: string, values: Value[] = []): Promise<Row[]> {
    if (!this.#client) throw unavailable(this.#name, 'the connection was lost');
    try {
      return (await this.#client.query(sql, values)).rows;
    } catch (error) {
      const code = error instanceof pg.DatabaseError ? (error.code ?? '') : undefined;
      // Without the server's own answer, or with its farewell, the connection is in no known state.
      if (code === undefined || /^(?:08|57P|25P03|25006)/.test(code)) this.#drop();
      const failure = /^(?:XX00[12]|42703|42P01|23505)$/.test(code ?? '') ? corrupt : unavailable;
      throw Object.assign(failure(this.#name, causeOf(error)), { cause: causeOf(error) });
    }
  }

  #drop(): void {
    this.#client?.end().catch(() => {});
    this.#client = undefined;
  }
}

/** A host with several addresses fails with one error for each, and no message of its own. */
function causeOf(error: unknown): string {
  return (error instanceof AggregateError ? error.errors[0] : error).message;
}
