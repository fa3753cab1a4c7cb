// All that a store asks of a database. What is kept there, and how, is the same for each: see format.ts.

/** How long a writer waits for the others, in milliseconds. */
export const LOCK_TIMEOUT = 30_000;

export type Value = string | number;

/** Whether tables have just been made, or are about to be changed. */
export type Occasion = 'creation' | 'change';

/** One open transaction. Parameters are written `$1`, `$2`. */
export interface Transaction {
  run(sql: string, ...values: Value[]): Promise<void>;
  /** `rest` is what follows FROM. Every value comes back as text. */
  select<Column extends string>(
    columns: readonly Column[],
    rest: string,
    ...values: Value[]
  ): Promise<Record<Column, string>[]>;
  tableNames(): Promise<string[]>;
  /** Throws if the database can tell that it is damaged. */
  checkIntegrity(): Promise<void>;
  /** Gives `tables` what they need to be changed while they are replicated, in a database that asks for anything. */
  identifyRows?(tables: readonly string[], occasion: Occasion): Promise<void>;
  /** Makes the place for the tables, and takes its lock, in a database that has such places. */
  prepareToCreate?(): Promise<void>;
  /** Lets `use` run its own statements, in a database that can. */
  lend?(use: (client: SqlClient) => unknown): Promise<void>;
  /** Tells the other processes to look, once this transaction is committed. */
  announce(): Promise<void>;
}

export interface Database {
  /** For messages. It holds no password. */
  readonly name: string;
  /** The longest time between two looks for commits, in milliseconds. */
  readonly pollInterval: number;
  /** `body` sees one moment of the database. */
  read<T>(body: (transaction: Transaction) => Promise<T>): Promise<T>;
  /** `body` is the only writer, and sees all earlier commits. Its work is durable on return, and undone if it throws. */
  write<T>(body: (transaction: Transaction) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

export interface Access {
  /** Whether a missing store is made. */
  readonly create: boolean;
  /** In PostgreSQL, where the tables are, in place of the connection's own search path. */
  readonly schema?: string;
  /** Called when another process may have committed. */
  readonly wake?: () => void;
}

/** What `alongside` is given is a `pg.Client`. */
export interface SqlClient {
  query<Row extends object = Record<string, unknown>>(
    text: string,
    values?: unknown[],
  ): Promise<{ rows: Row[]; rowCount: number | null }>;
}
