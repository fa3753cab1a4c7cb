import type { Model } from '../core/index.js';
import { connect, kindOf } from './connect.js';
import type { Database } from './database.js';
import { LiveStore } from './live-store.js';
import { Repository } from './repository.js';

const ROLLBACK = Symbol('rollback');

/**
 * Runs `use` on a new store, in one transaction that is rolled back. For SQLite that store is in memory, so that no file
 * is left. For PostgreSQL it is at `location`, because libsql may not be installed.
 */
export async function dryRun(
  location: string,
  model: Model | undefined,
  use: (store: LiveStore) => unknown,
): Promise<void> {
  const database = await connect(kindOf(location) === 'sqlite' ? ':memory:' : location, { create: true });
  try {
    await database.write(async (transaction) => {
      const within: Database['write'] = (body) => body(transaction);
      const { name, pollInterval } = database;
      const nested = { name, pollInterval, read: within, write: within, close: async (): Promise<void> => {} };
      const repository = new Repository(nested, model);
      await repository.open(true);
      const store = new LiveStore(repository, {});
      await use(store);
      await store.close();
      throw ROLLBACK;
    });
  } catch (error) {
    if (error !== ROLLBACK) throw error;
  } finally {
    await database.close();
  }
}
