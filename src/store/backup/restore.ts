import { existsSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { hasCode, PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import {
  checkBackupName,
  copyDurably,
  isSameFile,
  JOURNALS,
  removeCompanions,
  toFileError,
  withTempFile,
} from './files.js';
import { overwrite } from './overwrite.js';
import { verifyStore } from './verify.js';

/** The result of `restore`. */
export interface Restored {
  readonly revision: number;
  /** The path of a copy of what the store held before, unless there was none. */
  readonly kept: string | undefined;
}

/** Makes the SQLite store at `location` what the backup `file` holds, if that is sound. The backup is only read. */
export async function restore(location: string, file: string, model: Model | undefined): Promise<Restored> {
  checkBackupName(file);
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) throw invalidBackup(file, stats ? 'it is no regular file' : 'there is no such file');
    if (isSameFile(stats, statSync(resolve(location), { throwIfNoEntry: false })))
      throw invalidBackup(file, 'it is the store itself');
    const path = followLinks(resolve(location));
    return await withTempFile(path, async (temp) => {
      const revision = await copyAndVerify(file, temp, model);
      return { revision, kept: await overwrite(path, printable(location), temp) };
    });
  } catch (error) {
    throw toFileError(`cannot restore ${location} from ${file}`, error);
  }
}

/** A file that was copied after a crash needs its journal, and a sound one is ruined by a stale one. Both are tried. */
async function copyAndVerify(file: string, temp: string, model: Model | undefined): Promise<number> {
  const source = realpathSync(file);
  const attempt = async (endings: readonly string[]): Promise<number> => {
    removeCompanions(temp);
    for (const ending of ['', ...endings]) copyDurably(source + ending, temp + ending);
    return verifyStore(temp, printable(file), model);
  };
  const journals = JOURNALS.filter((ending) => existsSync(source + ending));
  try {
    return await (journals.length > 0 ? attempt(journals).catch(() => attempt([])) : attempt([]));
  } catch (error) {
    if (hasCode(error, 'no-store')) throw invalidBackup(file, 'it is empty');
    if (hasCode(error, 'not-a-store'))
      throw invalidBackup(file, 'it is no backup of a store; a config is loaded with `import`');
    if (hasCode(error, 'corrupt-store')) throw invalidBackup(file, `it is damaged: ${error.cause}`);
    throw error;
  }
}

/** SQLite keeps the journal beside the file that a link leads to. That file may be missing. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

function invalidBackup(file: string, cause: string): PermtreeError {
  return new PermtreeError('invalid-file', printable(`cannot restore from ${file}, and nothing was changed: ${cause}`));
}
