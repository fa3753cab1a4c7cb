// Why a store cannot be used. `store` is a database's printable name.

import { PermtreeError } from '../base/errors.js';
import { printable } from '../base/quote.js';

/** The location is missing or empty. */
export function noStore(store: string): PermtreeError {
  return new PermtreeError('no-store', `there is no store at ${store}`);
}

/** The location holds something other than a store. */
export function notAStore(store: string, cause: string): PermtreeError {
  const message = `${store} is not a permtree store, and was left untouched: ${cause}`;
  return Object.assign(new PermtreeError('not-a-store', message), { cause });
}

/** The store is damaged. */
export function corrupt(store: string, cause: string): PermtreeError {
  const message = `the store ${store} is corrupt, and was left untouched: ${printable(cause)}; restore it from a backup with \`permtree restore FILE\``;
  return Object.assign(new PermtreeError('corrupt-store', message), { cause });
}

/** The database cannot be reached, locked or written. */
export function unavailable(store: string, cause: string): PermtreeError {
  return new PermtreeError('store-unavailable', `cannot use the store ${store}: ${printable(cause)}`);
}

/** The database was told to commit, and its answer did not arrive. */
export function uncertain(store: string, cause: string): PermtreeError {
  const message = `the store ${store} failed while committing (${printable(cause)}); its log shows whether the change was made`;
  return Object.assign(new PermtreeError('uncertain-commit', message), { cause });
}
