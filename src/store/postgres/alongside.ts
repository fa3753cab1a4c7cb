// The application's own SQL, inside a commit's transaction. Whatever it does, both take effect or neither does.

import type pg from 'pg';
import { PermtreeError } from '../../base/errors.js';
import type { SqlClient } from '../database.js';

const NAME = 'permtree_alongside';
/** A COMMIT must first run the query of a cursor that outlives it. This query fails, so any COMMIT rolls back. */
const FORBID_COMMIT = `DECLARE ${NAME} CURSOR WITH HOLD FOR SELECT current_setting('${NAME}')`;
/** The status that the server reports after a statement outside a transaction. */
const NO_TRANSACTION = 'I';
const IN_FAILED_TRANSACTION = '25P02';

const ENDED = 'ended the transaction. It is in one already, so use the client without a `transaction()` of your own';
const FAILED = 'let a statement fail';
const LATE = 'sent a statement after it had returned; await each one';

/**
 * Calls `use` with the client, and then restores the store's `searchPath`. Errors of `use` pass unchanged, and the caller
 * must then close the connection. Returns a function that throws if the client has been used since `use` returned.
 */
export async function runAlongside(
  client: pg.Client,
  searchPath: string,
  use: (client: SqlClient) => unknown,
): Promise<() => void> {
  await client.query(`${searchPath && 'SET LOCAL search_path TO DEFAULT;'} ${FORBID_COMMIT}`);
  let [isRunning, isLate, hasEnded] = [true, false, false];
  let abort = (_error: Error): void => {};
  const aborted = new Promise<never>((_, reject) => {
    abort = reject;
  });
  const onFailure = ({ message }: Error): void => void (message.includes(NAME) && abort(refusal(ENDED)));
  // Outside the transaction, a further statement would commit by itself. The driver sends the next one on this same event.
  const onStatus = ({ status }: { status: string }): void => {
    hasEnded ||= status === NO_TRANSACTION;
    if (hasEnded) client.connection.stream.destroy();
  };
  const query = (...args: unknown[]): unknown => {
    if (isRunning) return Reflect.apply(client.query, client, args);
    isLate = true;
    const error = new PermtreeError('conflict', "the client of 'alongside' was used after that had returned");
    const callback = args.at(-1);
    return typeof callback === 'function' ? process.nextTick(callback, error) : Promise.reject(error);
  };
  const guarded = new Proxy(client, { get: (_, key) => (key === 'query' ? query : Reflect.get(client, key)) });

  // The server ends a transaction that is idle for long, as when `use` waits for another commit of this very store.
  const onError = (error: Error): void => void (hasEnded || abort(error));
  client.on('error', onError).connection.on('errorMessage', onFailure).prependListener('readyForQuery', onStatus);
  try {
    await Promise.race([(async () => use(guarded))(), aborted]).finally(() => {
      isRunning = false;
    });
    // A deferred constraint would fail the COMMIT, where it could not be told from a failure of the database.
    const finishing = client.query(`CLOSE ${NAME}; SET CONSTRAINTS ALL IMMEDIATE; ${searchPath}`);
    await Promise.race([finishing, aborted]).catch((error) => {
      throw hasEnded ? refusal(ENDED) : error.code === IN_FAILED_TRANSACTION ? refusal(FAILED) : error;
    });
  } finally {
    client.off('error', onError).connection.off('errorMessage', onFailure).off('readyForQuery', onStatus);
  }
  return () => {
    if (isLate) throw refusal(LATE);
  };
}

function refusal(cause: string): PermtreeError {
  return new PermtreeError('conflict', `the changes were not made, because 'alongside' ${cause}`);
}
