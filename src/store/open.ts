import '../base/with-regex.js';
import { PermtreeError, within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { callable, flag, optional, record, shapeCheck } from '../base/shape.js';
import { type Engine, isUpgradeOf, loadConfig, type Model } from '../core/index.js';
import { connect } from './connect.js';
import { LiveStore } from './live-store.js';
import { Repository } from './repository.js';
import type { StoreOptions } from './store.js';
import { buildReplacement, type Replacement } from './write-request.js';

const checkOptions = shapeCheck('invalid-argument', {
  model: optional(record),
  create: optional(flag),
  upgrade: optional(flag),
  // PostgreSQL would cut a longer name short, and read `$user` as the role's.
  schema: optional({
    expected: 'a name of 1 to 63 bytes',
    accepts: (value) => typeof value === 'string' && /^[^\0$][^\0]*$/.test(value) && Buffer.byteLength(value) < 64,
  }),
  maxStaleness: optional({
    expected: 'a number of milliseconds from 20',
    accepts: (value) => typeof value === 'number' && value >= 20,
  }),
  onError: optional(callable),
});

/** Opens a store. Without `follow` it does not poll for other processes' commits, which a single command has no need of. */
export async function open(location: string, options: StoreOptions, follow: boolean): Promise<LiveStore> {
  checkOptions(options);
  const { model, create = true, upgrade = false, schema } = options;
  if (upgrade && !model) throw new PermtreeError('invalid-argument', "'upgrade' needs the new 'model'");
  let store: LiveStore | undefined;
  const database = await connect(location, { create, schema, ...(follow && { wake: () => store?.wake() }) });
  try {
    const repository = new Repository(database, model);
    const { engine } = repository.replica;
    await repository.open(create);
    const isBehind = (): boolean => model !== undefined && needsUpgrade(database.name, engine.model, model, upgrade);
    const upgrades = isBehind();
    if (create) await repository.checkpoint();
    store = new LiveStore(repository, options);
    // Asked again under the lock, since another process may have upgraded it meanwhile.
    if (model && upgrades) await store.write(() => (isBehind() ? { replacement: buildUpgrade(engine, model) } : {}));
    if (follow) await store.follow();
    return store;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Whether to commit the `wanted` model. Throws if a process with that model can neither use nor upgrade the store. */
function needsUpgrade(store: string, stored: Model, wanted: Model, mayUpgrade: boolean): boolean {
  if (isUpgradeOf(stored, wanted)) return false;
  const onlyAdds = isUpgradeOf(wanted, stored);
  if (onlyAdds && mayUpgrade) return true;
  const advice = onlyAdds
    ? 'this one only adds to it, so pass `upgrade: true`'
    : 'to change it, open the store without a model and call replace';
  const difference =
    stored.name === wanted.name
      ? `another definition of the model ${quote(stored.name)}; ${advice}`
      : `the model ${quote(stored.name)}, not ${quote(wanted.name)}`;
  throw new PermtreeError('conflict', `the store ${store} has ${difference}`);
}

function buildUpgrade(engine: Engine, model: Model): Replacement {
  return within('the stored config does not fit the new model', () =>
    buildReplacement(loadConfig(model, engine.toConfig())),
  );
}
