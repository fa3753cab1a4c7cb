// The files that a backup or a restore handles. Closing any descriptor of a file drops all of this process's locks on
// it, so none of these functions is given a file that is locked.

import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, openSync, readSync, rmSync, type Stats, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PermtreeError } from '../../base/errors.js';
import { printable, quote } from '../../base/quote.js';
import { systemCause } from '../../base/system-error.js';
import { OWNER_ONLY } from '../sqlite/file.js';

/** SQLite takes a file with a database's name and one of these endings for a part of that database. */
export const JOURNALS = ['-journal', '-wal'] as const;
const COMPANIONS = [...JOURNALS, '-shm'];
const CHUNK = 2 ** 20;

/** Throws unless `file` is a name under which a backup is safe. */
export function checkBackupName(file: string): void {
  if (file === '' || file === '-' || file.includes('\0')) {
    throw new PermtreeError('invalid-argument', 'a backup is a file, and needs a name; it cannot be piped');
  }
  const ending = COMPANIONS.find((each) => file.toLowerCase().endsWith(each));
  if (!ending) return;
  const message = `a backup's name may not end in ${quote(ending)}: SQLite takes such a file for its own, and deletes it`;
  throw new PermtreeError('invalid-argument', message);
}

/** Calls `use` with an empty, private file on the file system of `path`, and removes what is left of it afterwards. */
export async function withTempFile<T>(path: string, use: (temp: string) => Promise<T>): Promise<T> {
  const temp = join(dirname(path), `.permtree-draft-${randomBytes(6).toString('hex')}`);
  closeSync(openSync(temp, 'wx', OWNER_ONLY));
  try {
    return await use(temp);
  } finally {
    rmSync(temp, { force: true });
    removeCompanions(temp);
  }
}

/** Removes the journals and the shared-memory file of the database at `path`. */
export function removeCompanions(path: string): void {
  for (const ending of COMPANIONS) rmSync(path + ending, { force: true });
}

/** Copies a file, given by its path or by a descriptor that stays open. The copy is private from its first byte. */
export function copyDurably(source: number | string, target: string): void {
  if (typeof source === 'string') {
    withFile(source, 'r', (descriptor) => copyDurably(descriptor, target));
    return;
  }
  withFile(target, 'w', (descriptor) => {
    const chunk = Buffer.allocUnsafe(CHUNK);
    for (let at = 0, length = CHUNK; length > 0; at += length) {
      length = readSync(source, chunk, 0, CHUNK, at);
      writeFileSync(descriptor, chunk.subarray(0, length));
    }
    fsyncSync(descriptor);
  });
}

/** Makes the file's contents durable. */
export function syncFile(path: string): void {
  withFile(path, 'r+', fsyncSync);
}

/** Syncs the folder of `path`, which makes its name durable. Windows cannot sync a folder, and nor can some file systems. */
export function syncFolder(path: string): void {
  try {
    withFile(dirname(path), 'r', fsyncSync);
  } catch (error) {
    if (!['EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw error;
  }
}

/** Whether both exist, and are one file. */
export function isSameFile(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Translates an error of the operating system's, with `what` as the start of its message. Others pass unchanged. */
export function toFileError(what: string, error: unknown): unknown {
  const cause = systemCause(error);
  return cause === undefined ? error : new PermtreeError('store-unavailable', `${printable(what)}: ${cause}`);
}

function withFile(path: string, flags: string, use: (descriptor: number) => void): void {
  const descriptor = openSync(path, flags, OWNER_ONLY);
  try {
    use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
