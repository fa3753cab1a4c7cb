import './systems/table.js';
import { open } from './store/open.js';
import type { Store, StoreOptions } from './store/store.js';

export type { Commit } from './store/format.js';
export type { Store, StoreOptions };

/** Opens the SQLite file or `postgres://` URL at `location`, and makes a store there if there is none. */
export async function openStore<P extends string = string, R extends string = string>(
  location: string,
  options: StoreOptions<P, R> = {},
): Promise<Store<P, R>> {
  return (await open(location, options, true)) as Store as Store<P, R>;
}
