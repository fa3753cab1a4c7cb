import type { Command } from 'commander';
import { hasCode } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { LiveStore } from '../../../store/live-store.js';
import type { Invocation } from '../invocation.js';
import { locationOf, modelOf, requireStoreOnly, type StoreChoice, withStore } from '../store.js';

/** `init`. */
export function addInit(program: Command, { streams }: Invocation): void {
  program
    .command('init')
    .description('make an empty store, unless there is one')
    .action(async (_options, command: Command) => {
      const options = command.optsWithGlobals<StoreChoice>();
      requireStoreOnly(options);
      const [location, model] = [locationOf(options, streams), modelOf(options)];
      // Opening to create may write a snapshot, so a store that exists is only read.
      const outcome = await withStore(location, { model, create: false }, found).catch((error) => {
        if (!hasCode(error, 'no-store')) throw error;
        return withStore(location, { model }, made);
      });
      streams.stdout.write(`${outcome}\n`);
    });
}

function found({ engine, revision }: LiveStore): string {
  return `The store exists, with the model ${quote(engine.model.name)}, at revision ${revision}. Nothing was changed.`;
}

function made({ engine }: LiveStore): string {
  return `Made an empty store with the model ${quote(engine.model.name)}.`;
}
