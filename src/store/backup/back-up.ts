import { existsSync, linkSync, lstatSync, renameSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import { Connection } from '../sqlite/connection.js';
import { loadDriver } from '../sqlite/driver.js';
import { statOf } from '../sqlite/file.js';
import { BUSY, whenUnlocked } from '../sqlite/wait.js';
import { checkBackupName, failure, isSameFile, JOURNALS, syncFile, syncName, withDraftBeside } from './files.js';
import { verifiedRevision } from './verify.js';

/** Copies the SQLite store at `location` to `file`, which gets its name once it is verified. Gives its revision. */
export async function backUp(location: string, file: string, model: Model | undefined): Promise<number> {
  checkBackupName(file);
  const [path, name] = [resolve(location), printable(location)];
  try {
    const store = statOf(path, name);
    requireFree(file, store);
    return await withDraftBeside(resolve(file), async (draft) => {
      const connection = new Connection(await loadDriver(name), path, name);
      await whenUnlocked(name, () => connection.tryToCopy(draft) || BUSY).finally(() => connection.close());
      // Damage in the copy is the store's, so the store is the one to name.
      const revision = await verifiedRevision(draft, name, model);
      syncFile(draft);
      publish(draft, file, store);
      return revision;
    });
  } catch (error) {
    throw failure(`cannot back up ${location} to ${file}`, error);
  }
}

/** An empty file, such as `mktemp` leaves, is taken over. */
function requireFree(file: string, store: Stats): void {
  const taken = (cause: string): PermtreeError =>
    new PermtreeError('already-exists', `${printable(cause)}; give the backup another name`);
  if (isSameFile(store, statSync(file, { throwIfNoEntry: false }))) throw taken(`${file} is the store itself`);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (stats && !(stats.isFile() && stats.size === 0)) throw taken(`${file} exists, and is never overwritten`);
  const journal = JOURNALS.map((ending) => file + ending).find(existsSync);
  if (journal) throw taken(`${journal} is another database's journal, which SQLite would apply to the backup`);
}

/** A link, unlike a new name, cannot replace a file that has appeared meanwhile. Not every file system has links. */
function publish(draft: string, file: string, store: Stats): void {
  try {
    linkSync(draft, file);
  } catch {
    requireFree(file, store);
    renameSync(draft, file);
  }
  syncName(file);
}
