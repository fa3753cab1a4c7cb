import { existsSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { hasCode, PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Model } from '../../core/index.js';
import {
  checkBackupName,
  copyDurably,
  failure,
  isSameFile,
  JOURNALS,
  removeCompanions,
  withDraftBeside,
} from './files.js';
import { overwrite } from './overwrite.js';
import { verifiedRevision } from './verify.js';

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
    if (!stats?.isFile()) throw unfit(file, stats ? 'it is no regular file' : 'there is no such file');
    if (isSameFile(stats, statSync(resolve(location), { throwIfNoEntry: false })))
      throw unfit(file, 'it is the store itself');
    const path = behindLinks(resolve(location));
    return await withDraftBeside(path, async (draft) => {
      const revision = await verifiedCopy(file, draft, model);
      return { revision, kept: await overwrite(path, printable(location), draft) };
    });
  } catch (error) {
    throw failure(`cannot restore ${location} from ${file}`, error);
  }
}

/** A file that was copied after a crash needs its journal, and a sound one is ruined by a stale one. Both are tried. */
async function verifiedCopy(file: string, draft: string, model: Model | undefined): Promise<number> {
  const source = realpathSync(file);
  const attempt = async (endings: readonly string[]): Promise<number> => {
    removeCompanions(draft);
    for (const ending of ['', ...endings]) copyDurably(source + ending, draft + ending);
    return verifiedRevision(draft, printable(file), model);
  };
  const journals = JOURNALS.filter((ending) => existsSync(source + ending));
  try {
    return await (journals.length > 0 ? attempt(journals).catch(() => attempt([])) : attempt([]));
  } catch (error) {
    if (hasCode(error, 'no-store')) throw unfit(file, 'it is empty');
    if (hasCode(error, 'not-a-store'))
      throw unfit(file, 'it is no backup of a store; a config is loaded with `import`');
    if (hasCode(error, 'corrupt-store')) throw unfit(file, `it is damaged: ${error.cause}`);
    throw error;
  }
}

/** SQLite keeps the journal beside the file that a link leads to. That file may be missing. */
function behindLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return behindLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

function unfit(file: string, cause: string): PermtreeError {
  return new PermtreeError('invalid-file', printable(`cannot restore from ${file}, and nothing was changed: ${cause}`));
}
