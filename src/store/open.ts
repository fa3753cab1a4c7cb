import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { callable, flag, optional, record, shapeCheck } from '../base/shape.js';
import type { Model } from '../engine/model.js';
import { proxmox } from '../models/proxmox/model.js';
import { connect } from './connect.js';
import { Ledger } from './ledger.js';
import { LiveStore } from './live-store.js';
import { Replica } from './replica.js';
import type { StoreOptions } from './store.js';

const checkOptions = shapeCheck('invalid-argument', {
  model: optional(record),
  create: optional(flag),
  maxStaleness: optional({
    expected: 'a number of milliseconds from 20',
    accepts: (value) => typeof value === 'number' && value >= 20,
  }),
  onError: optional(callable),
});

/** Without `follow` the store stays as it was read, but for its own commits: all that a single command needs. */
export async function open(location: string, options: StoreOptions, follow: boolean): Promise<LiveStore> {
  checkOptions(options);
  const { model, create = true } = options;
  const replica = new Replica(model ?? proxmox);
  let store: LiveStore | undefined;
  const database = await connect(location, { create, ...(follow && { wake: () => store?.wake() }) });
  try {
    const ledger = new Ledger(database, replica);
    await ledger.open(create);
    if (model && replica.engine.model !== model) throw otherModel(database.name, replica.engine.model, model);
    if (create) await ledger.fold();
    store = new LiveStore(ledger, options);
    if (follow) await store.follow();
    return store;
  } catch (error) {
    await database.close();
    throw error;
  }
}

function otherModel(store: string, stored: Model, wanted: Model): PermtreeError {
  const difference =
    stored.name === wanted.name
      ? `another definition of the model ${quote(stored.name)}; to change it, open the store without a model and call replace`
      : `the model ${quote(stored.name)}, not ${quote(wanted.name)}`;
  return new PermtreeError('conflict', `the store ${store} has ${difference}`);
}
