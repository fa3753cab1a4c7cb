// The file of a SQLite store, as the operating system sees it.

import { chmodSync, closeSync, type FSWatcher, openSync, type Stats, statSync, watch } from 'node:fs';
import type { PermtreeError } from '../../base/errors.js';
import { noStore, notAStore } from '../errors.js';

/** The mode of every file that holds a store. */
export const OWNER_ONLY = 0o600;

/** Creates a private file, or makes an empty one private, such as `mktemp` leaves. The journal gets the same mode. */
export function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, 'wx', OWNER_ONLY));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const stats = statSync(path);
    if (stats.isFile() && stats.size === 0) chmodSync(path, OWNER_ONLY);
  }
}

/** Throws unless `path` could be a database. `name` is for messages. */
export function statDatabase(path: string, name: string): Stats {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw noStore(name);
  if (!stats.isFile()) throw notAStore(name, stats.isDirectory() ? 'it is a folder' : 'it is no regular file');
  // SQLite reads a file of one byte as an empty database, and would write over it.
  if (stats.size === 1) throw notAStore(name, 'it is no SQLite database');
  return stats;
}

/** The error for a file that is not SQLite's. */
export function noDatabase(name: string): PermtreeError {
  return notAStore(name, 'it is no SQLite database; a user.cfg is read with --config, or imported');
}

/** Calls `wake` when the file changes, if its file system can tell. */
export function tryToWatch(path: string, wake: () => void): FSWatcher | undefined {
  try {
    return watch(path, { persistent: false }, wake).on('error', wake);
  } catch {
    return undefined;
  }
}
