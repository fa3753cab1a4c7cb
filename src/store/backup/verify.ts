import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import { Repository } from '../repository.js';
import { openSqlite } from '../sqlite.js';

/**
 * Loads the store at `path` as a server would, checks its whole log, and returns its revision. Throws unless it has
 * `model`, if one is given. `name` is for messages.
 */
export async function verifyStore(path: string, name: string, model: Model | undefined): Promise<number> {
  const repository = new Repository(await openSqlite(path, { create: false }, name), model);
  try {
    await repository.open(false);
    const { engine, position } = repository.replica;
    if (model && engine.model !== model) {
      const message = `${name} has the model ${quote(engine.model.name)}, not ${quote(model.name)}`;
      throw new PermtreeError('conflict', message);
    }
    await repository.verifyLog();
    return position.revision;
  } finally {
    await repository.close();
  }
}
