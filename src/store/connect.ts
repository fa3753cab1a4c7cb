import { PermtreeError } from '../base/errors.js';
import { printable } from '../base/quote.js';
import type { Access, Database } from './database.js';

/** The driver of a location loads only when it is used. */
export async function connect(location: string, access: Access): Promise<Database> {
  if (typeof location !== 'string' || location === '' || location.includes('\0')) {
    throw new PermtreeError('invalid-argument', 'a store is named by a file or by a postgres:// URL');
  }
  const [, scheme] = /^([a-z][a-z\d+.-]+):\/\//i.exec(location) ?? [];
  if (scheme === undefined) return new (await import('./sqlite.js')).Sqlite(location, access);
  if (/^postgres(?:ql)?$/i.test(scheme)) return new (await import('./postgres.js')).Postgres(location, access);
  throw new PermtreeError('invalid-argument', `a store is a file or a postgres:// URL, not ${printable(scheme)}://`);
}
