import { existsSync, linkSync, lstatSync, renameSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import { Connection } from '../sqlite/connection.js';
import { loadDriver } from '../sqlite/driver.js';
import { statDatabase } from '../sqlite/file.js';
import { BUSY, whenUnlocked } from '../sqlite/wait.js';
import { checkBackupName, isSameFile, JOURNALS, syncFile, syncFolder, toFileError, withTempFile } from './files.js';
import { verifyStore } from './verify.js';

/** Copies the SQLite store at `location` to `file`, which gets its name once it is verified. Returns its revision. */
export async function backUp(location: string, file: string, model: Model | undefined): Promise<number> {
  checkBackupName(file);
  const [path, name] = [resolve(location), printable(location)];
  try {
    const store = statDatabase(path, name);
    requireFree(file, store);
    return await withTempFile(resolve(file), async (temp) => {
      const connection = new Connection(await loadDriver(name), path, name);
      await whenUnlocked(name, () => connection.tryToCopy(temp) || BUSY).finally(() => connection.close());
      // Damage in the copy is the store's, so the store is the one to name.
      const revision = await verifyStore(temp, name, model);
      syncFile(temp);
      publish(temp, file, store);
      return revision;
    });
  } catch (error) {
    throw toFileError(`cannot back up ${location} to ${file}`, error);
  }
}

/** Throws if `file` or a journal of it exists. An empty file, such as `mktemp` leaves, counts as free. */
function requireFree(file: string, store: Stats): void {
  const taken = (cause: string): PermtreeError =>
    new PermtreeError('already-exists', `${printable(cause)}; give the backup another name`);
  if (isSameFile(store, statSync(file, { throwIfNoEntry: false }))) throw taken(`${file} is the store itself`);
  const stats = lstatSync(file, { throwIfNoEntry: false });
  if (stats && !(stats.isFile() && stats.size === 0)) throw taken(`${file} exists, and is never overwritten`);
  const journal = JOURNALS.map((ending) => file + ending).find(existsSync);
  if (journal) throw taken(`${journal} is another database's journal, which SQLite would apply to the backup`);
}

/** A hard link, unlike a rename, cannot replace a file that has appeared meanwhile. Not every file system has links. */
function publish(temp: string, file: string, store: Stats): void {
  try {
    linkSync(temp, file);
  } catch {
    requireFree(file, store);
    renameSync(temp, file);
  }
  syncFolder(file);
}
