import type { Command } from 'commander';
import { hasCode } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { LiveStore } from '../../../store/live-store.js';
import type { Invocation } from '../invocation.js';
import { requestedModel, requireStoreOnly, type StoreFlags, storeLocation, withStore } from '../store.js';

/** `init`. */
export function addInit(program: Command, { streams }: Invocation): void {
  program
    .command('init')
    .description('make an empty store, unless there is one')
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<StoreFlags>();
      requireStoreOnly(options);
      const [location, model] = [storeLocation(options, streams), requestedModel(options)];
      // Opening with `create` may write a snapshot, and `init` must not change a store that exists.
      const outcome = await withStore(location, { model, create: false }, describeExisting).catch((error) => {
        if (!hasCode(error, 'no-store')) throw error;
        return withStore(location, { model }, describeNew);
      });
      streams.stdout.write(`${outcome}\n`);
    });
}

function describeExisting({ engine, revision }: LiveStore): string {
  return `The store exists, with the model ${quote(engine.model.name)}, at revision ${revision}. Nothing was changed.`;
}

function describeNew({ engine }: LiveStore): string {
  return `Made an empty store with the model ${quote(engine.model.name)}.`;
}
