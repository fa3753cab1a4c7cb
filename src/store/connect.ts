import { PermtreeError } from '../base/errors.js';
import { printable } from '../base/quote.js';
import type { ConnectOptions, Database } from './database.js';

/** Opens the database at `location`, and loads only its driver. */
export async function connect(location: string, options: ConnectOptions): Promise<Database> {
  if (kindOf(location) === 'postgres') return new (await import('./postgres.js')).Postgres(location, options);
  if (options.schema !== undefined) throw new PermtreeError('invalid-argument', "only PostgreSQL has a 'schema'");
  return (await import('./sqlite.js')).openSqlite(location, options);
}

/** Which database `location` names. Throws if it names neither. */
export function kindOf(location: string): 'sqlite' | 'postgres' {
  if (typeof location !== 'string' || location === '' || location.includes('\0')) {
    throw new PermtreeError('invalid-argument', 'a store is named by a file or by a postgres:// URL');
  }
  const [, scheme] = /^([a-z][a-z\d+.-]+):\/\//i.exec(location) ?? [];
  // Taken for a file's name, a mistyped address would make a new store, and show its password.
  if (scheme === undefined && /^postgres(?:ql)?:|:\/\/|(?:^|\s)(?:host|dbname|password)=/i.test(location)) {
    throw new PermtreeError('invalid-argument', "write PostgreSQL's address as postgres://USER@HOST/DATABASE");
  }
  if (scheme === undefined) return 'sqlite';
  if (/^postgres(?:ql)?$/i.test(scheme)) return 'postgres';
  throw new PermtreeError('invalid-argument', `a store is a file or a postgres:// URL, not ${printable(scheme)}://`);
}
