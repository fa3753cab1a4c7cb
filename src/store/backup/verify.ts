import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import { defaultSystem } from '../../system-api/registry.js';
import { BEFORE_CREATION } from '../format.js';
import { Ledger } from '../ledger.js';
import { Replica } from '../replica.js';
import { openSqlite } from '../sqlite.js';

const COMMITS_AT_ONCE = 1000;

/**
 * Loads the store at `path` as a server would, and gives its revision. Unlike a server, it also checks the part of the
 * log that the snapshot covers. It must have `model`, if one is given. `name` is for messages.
 */
export async function verifiedRevision(path: string, name: string, model: Model | undefined): Promise<number> {
  const replica = new Replica(model ?? defaultSystem().models[0]);
  const ledger = new Ledger(await openSqlite(path, { create: false }, name), replica);
  try {
    await ledger.open(false);
    const { engine, position } = replica;
    if (model && engine.model !== model) {
      throw new PermtreeError(
        'conflict',
        `${name} has the model ${quote(engine.model.name)}, not ${quote(model.name)}`,
      );
    }
    for (let after = BEFORE_CREATION.revision; after < position.revision; after += COMMITS_AT_ONCE) {
      await ledger.log(after, after + COMMITS_AT_ONCE);
    }
    return position.revision;
  } finally {
    await ledger.close();
  }
}
