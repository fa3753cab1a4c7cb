// A table that a publication covers refuses UPDATE and DELETE, unless it has a way to tell a subscriber which row is meant.

import pg from 'pg';
import { LOCK_TIMEOUT, type Transaction } from '../database.js';

/** Readers queue behind an ALTER TABLE that waits, as for a backup, so it gives up before they go stale. */
const ALTER_TIMEOUT = 1000;

/** The tables among `$1` that lack a replica identity, and that the database role may alter. */
const WITHOUT_IDENTITY = `pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE nspname = current_schema() AND relname = ANY (string_to_array($1, ',')) AND pg_has_role(relowner, 'USAGE')
  AND relreplident <> 'f' AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = pg_class.oid
    AND CASE relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END)`;

const PUBLISHED = `pg_publication_tables JOIN pg_publication USING (pubname)
  WHERE schemaname = current_schema() AND tablename = $1 AND (pubupdate OR pubdelete)`;

/** Gives `tables` a replica identity. An existing table gets one only once it is published, since ALTER blocks readers. */
export async function ensureReplicaIdentity(
  transaction: Transaction,
  tables: readonly string[],
  areNew: boolean,
): Promise<void> {
  for (const { relname } of await transaction.select(['relname'], WITHOUT_IDENTITY, tables.join())) {
    if (!areNew && (await transaction.select(['pubname'], PUBLISHED, relname)).length === 0) continue;
    await transaction.run(`SET LOCAL lock_timeout = ${ALTER_TIMEOUT}`);
    try {
      await transaction.run(alterSql(relname));
    } catch (error) {
      const advice = `a publication needs ${alterSql(relname)}, which must wait for any backup that is running`;
      (error as Error).message += `; ${advice}`;
      throw error;
    }
    await transaction.run(`SET LOCAL lock_timeout = ${LOCK_TIMEOUT}`);
  }
}

/** What to run, if `error` is about a missing identity. Only its message, in any language, names the table. */
export function identityAdvice(error: unknown, schema: string): string | undefined {
  if (!(error instanceof pg.DatabaseError) || error.code !== '55000') return undefined;
  const [table] = /permtree_\w+/.exec(error.message) ?? [];
  if (!table || error.routine !== 'CheckCmdReplicaIdentity') return undefined;
  return `as the table's owner, run: ${alterSql(`${schema}.${table}`)}`;
}

function alterSql(table: string): string {
  return `ALTER TABLE ${table} REPLICA IDENTITY FULL`;
}
