// The application's own SQL, inside a commit's transaction.

import type pg from 'pg';
import { PermtreeError } from '../../base/errors.js';
import type { SqlClient } from '../database.js';

const SAVEPOINT = 'SAVEPOINT permtree_alongside';

/** Errors of `use` and of its statements pass unchanged. `searchPath` is the store's own, if it has one. */
export async function lend(client: pg.Client, searchPath: string, use: (client: SqlClient) => unknown): Promise<void> {
  await client.query(`${searchPath && 'SET LOCAL search_path TO DEFAULT;'} ${SAVEPOINT}`);
  // The server ends a transaction that is idle for long, as when `use` waits for another commit of this very store.
  let stopWatching = (): void => {};
  const lost = new Promise<never>((_, reject) => {
    client.once('error', reject);
    stopWatching = () => client.off('error', reject);
  });
  await Promise.race([(async () => use(client))(), lost]).finally(stopWatching);
  await client.query(`RELEASE ${SAVEPOINT}`).catch(({ code }: pg.DatabaseError) => {
    const cause = code === '25P02' ? 'let a statement fail' : 'ended the transaction, which is for the store to do';
    throw new PermtreeError('conflict', `the changes were not made, because 'alongside' ${cause}`);
  });
  // A deferred constraint would fail the COMMIT, where it could not be told from a failure of the database.
  await client.query(`SET CONSTRAINTS ALL IMMEDIATE; ${searchPath}`);
}
