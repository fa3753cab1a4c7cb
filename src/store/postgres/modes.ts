// The SQL with which a store's reading and writing connections begin their transactions.

import { LOCK_TIMEOUT } from '../database.js';

/** Where commits are announced. */
export const CHANNEL = 'permtree';

/** How a connection is used. */
export interface Mode {
  /** Runs once on each connection. */
  readonly setUp?: string;
  /** The SQL that begins a transaction and selects a `ServerState`. It never waits, so silence means a dead connection. */
  readonly begin: (searchPath: string) => string;
  /** Milliseconds without an answer, after which the connection counts as lost. */
  readonly timeoutMs: number;
}

/** What a transaction learns as it begins. A flag is `t` or `f`. */
export interface ServerState {
  /** A pooler may give each transaction another server, so each one asks. */
  readonly standby: string;
  /** Whether another writer has the lock. */
  readonly locked?: string;
  /** Whether the database has any publication. */
  readonly publishes?: string;
  /** The current schema as a quoted identifier, if it exists. */
  readonly schema?: string;
}

/** One lock for each schema. */
const LOCK = "(x'7065726d'::int, oid::int) FROM pg_namespace WHERE nspname = current_schema()";

/** Takes the write lock, and waits if need be. */
export const WAIT_FOR_LOCK = `SELECT pg_advisory_xact_lock${LOCK}`;

/** Creates the schema with the quoted `name`, under a global lock, since a missing schema has no lock of its own. */
export function createSchemaSql(name: string): string {
  return `SELECT pg_advisory_xact_lock(x'7065726d'::int, 0); CREATE SCHEMA IF NOT EXISTS ${name}; ${WAIT_FOR_LOCK}`;
}

/** For the connection that follows commits. */
export const READ: Mode = {
  setUp: `LISTEN ${CHANNEL}`,
  begin: (searchPath) =>
    `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${searchPath} SELECT pg_is_in_recovery() AS standby`,
  timeoutMs: 10_000,
};

/** For the connection that commits. The server ends a writer that freezes while it holds the lock. */
export const WRITE: Mode = {
  begin: (searchPath) => `BEGIN ISOLATION LEVEL READ COMMITTED; ${searchPath}
    SET LOCAL lock_timeout = ${LOCK_TIMEOUT};
    SET LOCAL idle_in_transaction_session_timeout = ${2 * LOCK_TIMEOUT};
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SELECT pg_is_in_recovery() AS standby, NOT (SELECT pg_try_advisory_xact_lock${LOCK}) AS locked,
      EXISTS (SELECT FROM pg_publication) AS publishes, quote_ident(current_schema()) AS schema`,
  timeoutMs: LOCK_TIMEOUT + 5000,
};
