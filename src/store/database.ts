// What a store needs of a database. The tables are the same in each: see format.ts.

/** How long a writer waits for the others, in milliseconds. */
export const LOCK_TIMEOUT = 30_000;

/** Node treats a longer delay as no delay. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** A statement's parameter. */
export type Value = string | number;

/** Rows, with every value as text. */
export type Rows<Column extends string> = Record<Column, string>[];

/** SQLite's driver answers at once. */
type Awaitable<T> = T | Promise<T>;

/** One open transaction. Parameters are written `$1`, `$2`. A database leaves out the methods that it has no use for. */
export interface Transaction {
  run(sql: string, ...values: Value[]): Awaitable<void>;
  /** `rest` is what follows FROM. */
  select<Column extends string>(columns: readonly Column[], rest: string, ...values: Value[]): Awaitable<Rows<Column>>;
  tableNames(): Awaitable<string[]>;
  /** Throws if the database's pages are damaged. */
  checkIntegrity?(): void;
  /** Creates the store's schema if it is missing, and takes its lock. */
  createSchema?(): Promise<void>;
  /** Lets `tables` be changed while they are replicated. `areNew` if this transaction has created them. */
  ensureReplicaIdentity?(tables: readonly string[], areNew: boolean): Promise<void>;
  /** Lets `use` run the application's own statements. */
  runAlongside?(use: (client: SqlClient) => unknown): Promise<void>;
  /** Wakes the other processes when this transaction commits. */
  notify?(): Promise<void>;
}

/** A SQLite file or a PostgreSQL schema. */
export interface Database {
  /** For messages. It holds no password. */
  readonly name: string;
  /** The longest time between two polls for commits, in milliseconds. */
  readonly pollInterval: number;
  /** `body` sees the database at one moment. */
  read<T>(body: (transaction: Transaction) => Promise<T>): Promise<T>;
  /** `body` is the only writer, and sees all earlier commits. Its work is durable on return, and undone if it throws. */
  write<T>(body: (transaction: Transaction) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** The options of `connect`. */
export interface ConnectOptions {
  /** Whether to create a missing file. */
  readonly create: boolean;
  /** In PostgreSQL, the schema of the tables, in place of the connection's own search path. */
  readonly schema?: string;
  /** Called when another process may have committed. */
  readonly wake?: () => void;
}

/** The part of `pg.Client` that `alongside` can rely on. */
export interface SqlClient {
  query<Row extends object = Record<string, unknown>>(
    text: string,
    values?: unknown[],
  ): Promise<{ rows: Row[]; rowCount: number | null }>;
}
