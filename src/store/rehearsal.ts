import type { Model } from '../core/index.js';
import { defaultSystem } from '../system-api/registry.js';
import { connect, kindOf } from './connect.js';
import type { Database } from './database.js';
import { Ledger } from './ledger.js';
import { LiveStore } from './live-store.js';
import { Replica } from './replica.js';

const UNDO = Symbol('undo');

/**
 * Tries `use` on a new store like the one that `location` would get, and leaves nothing behind: it all happens in one
 * transaction, which is undone. SQLite would leave a file, so it works in memory. PostgreSQL must do without SQLite.
 */
export async function rehearse(
  location: string,
  model: Model | undefined,
  use: (store: LiveStore) => unknown,
): Promise<void> {
  const database = await connect(kindOf(location) === 'sqlite' ? ':memory:' : location, { create: true });
  try {
    await database.write(async (transaction) => {
      const within: Database['write'] = (body) => body(transaction);
      const { name, pollInterval } = database;
      const stage = { name, pollInterval, read: within, write: within, close: async (): Promise<void> => {} };
      const ledger = new Ledger(stage, new Replica(model ?? defaultSystem().models[0]));
      await ledger.open(true);
      const store = new LiveStore(ledger, {});
      await use(store);
      await store.close();
      throw UNDO;
    });
  } catch (error) {
    if (error !== UNDO) throw error;
  } finally {
    await database.close();
  }
}
