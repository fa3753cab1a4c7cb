// libsql is optional, since it is not built for every platform. Nothing needs it to compile, not even its types.

import type { Value } from '../database.js';
import { unavailable } from '../errors.js';

/** What the store uses of a prepared statement. */
export interface Statement {
  run(values: readonly Value[]): unknown;
  all(values: readonly Value[]): unknown[];
}

/** What the store uses of one of libsql's connections. */
export interface Handle {
  readonly inTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): Statement;
  close(): void;
}

/** libsql's default export. */
export type Driver = new (path: string) => Handle;

/** Imports libsql, or throws with what to install. `store` is for messages. */
export async function loadDriver(store: string): Promise<Driver> {
  try {
    return (await import('libsql' as string)).default;
  } catch (error) {
    const [reason = ''] = (error as Error).message.split('\n');
    const state = /^Cannot find \w+ 'libsql'/.test(reason) ? 'is not installed' : `does not load (${reason})`;
    const advice = `run \`npm install libsql\`, or use a postgres:// store if it has no build for ${process.platform}-${process.arch}`;
    throw unavailable(store, `SQLite needs the optional package libsql, which ${state}; ${advice}`);
  }
}
