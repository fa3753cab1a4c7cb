// How each of a store's two connections is used.

import { LOCK_TIMEOUT } from '../database.js';

export const CHANNEL = 'permtree';

export interface Purpose {
  /** Runs once on each connection. */
  readonly setUp?: string;
  /** Waits for nothing, so that silence means a dead connection. It gives one `Beginning`. `searchPath` sets that. */
  readonly begin: (searchPath: string) => string;
  /** Milliseconds without an answer, after which the connection counts as lost. */
  readonly patience: number;
}

/** What a transaction learns as it begins. A flag is `t` or `f`. */
export interface Beginning {
  /** A pooler may give each transaction another server, so each one asks. */
  readonly standby: string;
  /** Whether another writer has the lock. */
  readonly held?: string;
  /** Whether the database has any publication. */
  readonly publishes?: string;
  /** As SQL writes it. */
  readonly schema?: string;
}

/** One lock for each schema. */
const LOCK = "(x'7065726d'::int, oid::int) FROM pg_namespace WHERE nspname = current_schema()";

export const WAIT_FOR_LOCK = `SELECT pg_advisory_xact_lock${LOCK}`;

/** A schema that is not there has no lock of its own yet. `name` is as SQL writes it. */
export function creationOf(name: string): string {
  return `SELECT pg_advisory_xact_lock(x'7065726d'::int, 0); CREATE SCHEMA IF NOT EXISTS ${name}; ${WAIT_FOR_LOCK}`;
}

export const READING: Purpose = {
  setUp: `LISTEN ${CHANNEL}`,
  begin: (searchPath) =>
    `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; ${searchPath} SELECT pg_is_in_recovery() AS standby`,
  patience: 10_000,
};

/** The server ends a writer that freezes while it holds the lock. */
export const WRITING: Purpose = {
  begin: (searchPath) => `BEGIN ISOLATION LEVEL READ COMMITTED; ${searchPath}
    SET LOCAL lock_timeout = ${LOCK_TIMEOUT};
    SET LOCAL idle_in_transaction_session_timeout = ${2 * LOCK_TIMEOUT};
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
    SELECT pg_is_in_recovery() AS standby, NOT (SELECT pg_try_advisory_xact_lock${LOCK}) AS held,
      EXISTS (SELECT FROM pg_publication) AS publishes, quote_ident(current_schema()) AS schema`,
  patience: LOCK_TIMEOUT + 5000,
};
