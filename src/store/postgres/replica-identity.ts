// A table that a publication covers refuses UPDATE and DELETE, unless it has a way to tell a subscriber which row is meant.

import pg from 'pg';
import { LOCK_TIMEOUT, type Occasion, type Transaction } from '../database.js';

/** Readers queue behind an ALTER TABLE that waits, as for a backup, so it gives up before they go stale. */
const ALTER_TIMEOUT = 1000;

/** Those that the role may alter. */
const UNIDENTIFIED = `pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE nspname = current_schema() AND relname = ANY (string_to_array($1, ',')) AND pg_has_role(relowner, 'USAGE')
  AND relreplident <> 'f' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid
    AND CASE relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END)`;

const PUBLISHED = `pg_publication_tables JOIN pg_publication USING (pubname)
  WHERE schemaname = current_schema() AND tablename = $1 AND (pubupdate OR pubdelete)`;

/** An older table is altered only once it is published, since that locks out every reader until the commit. */
export async function identifyRows(
  transaction: Transaction,
  tables: readonly string[],
  occasion: Occasion,
): Promise<void> {
  for (const { relname } of await transaction.select(['relname'], UNIDENTIFIED, tables.join())) {
    if (occasion === 'change' && (await transaction.select(['pubname'], PUBLISHED, relname)).length === 0) continue;
    await transaction.run(`SET LOCAL lock_timeout = ${ALTER_TIMEOUT}`);
    await transaction.run(cure(relname)).catch((error: Error) => {
      error.message += `; a publication needs ${cure(relname)}, which must wait for any backup that is running`;
      throw error;
    });
    await transaction.run(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT}`);
  }
}

/** What to run, if `error` is for want of an identity. The server may speak any language, and has no field for the table. */
export function identityAdvice(error: unknown, schema: string): string | undefined {
  if (!(error instanceof pg.DatabaseError) || error.code !== '55000') return undefined;
  const [table] = /permtree_\w+/.exec(error.message) ?? [];
  if (!table || error.routine !== 'CheckCmdReplicaIdentity') return undefined;
  return `as the table's owner, run: ${cure(`${schema}.${table}`)}`;
}

function cure(table: string): string {
  return `ALTER TABLE ${table} REPLICA IDENTITY FULL`;
}
