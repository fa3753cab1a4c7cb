import '../base/with-regex.js';
import { PermtreeError, within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { callable, flag, optional, record, shapeCheck } from '../base/shape.js';
import { isUpgradeOf, loadConfig, type Model } from '../core/index.js';
import { defaultSystem } from '../system-api/registry.js';
import { connect } from './connect.js';
import { type Replacement, replacementBy } from './draft.js';
import { Ledger } from './ledger.js';
import { LiveStore } from './live-store.js';
import { Replica } from './replica.js';
import type { StoreOptions } from './store.js';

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

/** Without `follow` the store stays as it was read, but for its own commits: all that a single command needs. */
export async function open(location: string, options: StoreOptions, follow: boolean): Promise<LiveStore> {
  checkOptions(options);
  const { model, create = true, upgrade = false, schema } = options;
  if (upgrade && !model) throw new PermtreeError('invalid-argument', "'upgrade' needs the new 'model'");
  const replica = new Replica(model ?? defaultSystem().models[0]);
  let store: LiveStore | undefined;
  const database = await connect(location, { create, schema, ...(follow && { wake: () => store?.wake() }) });
  try {
    const ledger = new Ledger(database, replica);
    await ledger.open(create);
    const isBehind = (): boolean =>
      model !== undefined && needsUpgrade(database.name, replica.engine.model, model, upgrade);
    const upgrades = isBehind();
    if (create) await ledger.fold();
    store = new LiveStore(ledger, options);
    // Asked again under the lock, since another process may have upgraded it meanwhile.
    if (model && upgrades) await store.write(() => (isBehind() ? { replacement: upgraded(replica, model) } : {}));
    if (follow) await store.follow();
    return store;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** Throws unless a process with the `wanted` model can use the store, as it is or once upgraded. */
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

function upgraded({ engine }: Replica, model: Model): Replacement {
  return within('the stored config does not fit the new model', () =>
    replacementBy(loadConfig(model, engine.toConfig())),
  );
}
