import type { Command } from 'commander';
import { printable } from '../../../base/quote.js';
import { type Invocation, type Streams, usageError } from '../invocation.js';
import { requestedModel, requireStoreOnly, type StoreFlags, storeLocation } from '../store.js';

/** `backup` and `restore`. */
export function addBackup(program: Command, { streams }: Invocation): void {
  program
    .command('backup <file>')
    .description('copy a SQLite store, with its log and credentials, to a new file; a server may be running')
    .action(async (file: string, _options, command: Command) => {
      const options = command.optsWithGlobals<StoreFlags>();
      const location = await requireSqliteFile(options, streams, 'back it up with `pg_dump`');
      const revision = await (await import('../../../store/backup/back-up.js')).backUp(
        location,
        file,
        requestedModel(options),
      );
      streams.stdout.write(`Backed up revision ${revision} to ${printable(file)}.\n`);
    });

  program
    .command('restore <file>')
    .description(
      'put a backup in the place of a SQLite store, and keep a copy of what was there; a server may be running',
    )
    .action(async (file: string, _options, command: Command) => {
      const options = command.optsWithGlobals<StoreFlags>();
      const location = await requireSqliteFile(
        options,
        streams,
        'load what `pg_dump` wrote with `pg_restore` or `psql`',
      );
      const { restore } = await import('../../../store/backup/restore.js');
      const { revision, kept } = await restore(location, file, requestedModel(options));
      streams.stdout.write(`Restored revision ${revision} from ${printable(file)}.\n`);
      if (kept) streams.stdout.write(`What was there before is kept in ${printable(kept)}.\n`);
    });
}

/** `advice` is for those whose store is in PostgreSQL. */
async function requireSqliteFile(options: StoreFlags, streams: Streams, advice: string): Promise<string> {
  requireStoreOnly(options);
  const location = storeLocation(options, streams);
  const { kindOf } = await import('../../../store/connect.js');
  if (kindOf(location) !== 'sqlite') throw usageError(`the store is in PostgreSQL, which has its own tools: ${advice}`);
  if (location === ':memory:') throw usageError('a store in memory ends with the command; name a file with --store');
  return location;
}
