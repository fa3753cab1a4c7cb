// Puts a verified database in the place of a store, under the store's own write lock. As long as SQLite can work on the
// file, that is one transaction, which is safe from crashes and from other processes as any commit is. Only a file that
// is too damaged for that is replaced by another.

import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { hasCode } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { notAStore, unavailable } from '../errors.js';
import { Connection } from '../sqlite/connection.js';
import { loadDriver } from '../sqlite/driver.js';
import { createPrivately, statOf } from '../sqlite/file.js';
import { BUSY, whenUnlocked } from '../sqlite/wait.js';
import { copyDurably, isSameFile, JOURNALS, removeCompanions, syncFile, syncName } from './files.js';

const OUR_PREFIX = 'permtree_';
/** The first page holds SQLite's header, and the statements that made the tables. */
const PAGE = 4096;
const HEADER = 'SQLite format 3\0';
const ADVICE = 'if the store belongs there, move that file away, and restore again';

/** The store's file. Closing `descriptor` would drop the lock, so all reading goes through it, and it is closed last. */
interface Target {
  readonly path: string;
  readonly name: string;
  readonly descriptor: number;
}

/** Gives the path of a copy of what was there, unless there was nothing. `name` is for messages. */
export async function overwrite(path: string, name: string, draft: string): Promise<string | undefined> {
  const driver = await loadDriver(name);
  const isMissing = !existsSync(path);
  // An empty file can be locked, and SQLite discards a journal that it finds beside one.
  createPrivately(path);
  statOf(path, name);
  const target = { path, name, descriptor: openSync(path, 'r+') };
  const connection = new Connection(driver, path, name);
  try {
    // Before SQLite opens it, and applies a journal to it.
    if (!firstPageOf(target).startsWith(HEADER)) requireOursByLooks(target);
    return await overwriteTables(target, connection, draft).catch((error) => {
      if (!isDamage(error)) throw error;
      return overwriteFile(target, connection, draft);
    });
  } catch (error) {
    connection.rollBack();
    if (isMissing && fstatSync(target.descriptor).size === 0) rmSync(path, { force: true });
    throw error;
  } finally {
    connection.close();
    closeSync(target.descriptor);
  }
}

async function overwriteTables(target: Target, connection: Connection, draft: string): Promise<string | undefined> {
  const { path, name } = target;
  await whenUnlocked(name, () => connection.tryToBegin('write') || BUSY);
  connection.checkIntegrity();
  const tables = connection.tableNames();
  if (tables.length > 0 && !tables.some((table) => table.startsWith(OUR_PREFIX))) {
    throw Object.assign(notAStore(name, `it has another program's tables, such as ${quote(tables[0])}; ${ADVICE}`), {
      isSound: true,
    });
  }
  requireInPlace(target);
  let kept: string | undefined;
  if (tables.length === 0) copyTables(connection, draft);
  else kept = keeping(target, () => copyTables(connection, draft));
  connection.commit('write');
  syncName(path);
  return kept;
}

async function overwriteFile(target: Target, connection: Connection, draft: string): Promise<string> {
  requireOursByLooks(target);
  // A server may still be committing to a damaged file. One that cannot even be locked, no one can write.
  await whenUnlocked(target.name, () => connection.tryToSeize() || BUSY).catch((error) => {
    if (!isDamage(error)) throw error;
  });
  requireInPlace(target);
  const kept = keeping(target, () => replaceFile(target, draft));
  syncName(target.path);
  return kept;
}

/** SQLite finds no database in a store whose header is damaged. A sound one of another program's is another matter. */
function isDamage(error: unknown): boolean {
  return hasCode(error, 'corrupt-store') || (hasCode(error, 'not-a-store') && !('isSound' in error));
}

function requireInPlace({ path, name, descriptor }: Target): void {
  if (!isSameFile(fstatSync(descriptor), statSync(path)))
    throw unavailable(name, 'it was replaced meanwhile; try again');
}

/** For a file that SQLite cannot read. A database that is too damaged to show any table is taken for the store. */
function requireOursByLooks(target: Target): void {
  const page = firstPageOf(target);
  // Without the zeros, another program's statements are seen in UTF-16 too.
  const isNameless = page.startsWith(HEADER) && !/CREATE TABLE/i.test(page.replaceAll('\0', ''));
  // A dump has the same statements, but no zero.
  const showsOurTables = page.includes(`CREATE TABLE ${OUR_PREFIX}`) && page.includes('\0');
  if (page !== '' && !isNameless && !showsOurTables)
    throw notAStore(target.name, `nothing in it shows a store; ${ADVICE}`);
}

function firstPageOf({ descriptor }: Target): string {
  const page = Buffer.alloc(PAGE);
  return page.toString('latin1', 0, readSync(descriptor, page, 0, PAGE, 0));
}

/** Copies the file aside, runs `step`, and gives the copy's path. If `step` fails, there is no call for the copy. */
function keeping({ path, descriptor }: Target, step: () => void): string {
  const kept = `${path}.before-restore-${new Date().toISOString().replace(/[-:.]/g, '')}`;
  try {
    copyDurably(descriptor, kept);
    for (const ending of JOURNALS) if (existsSync(path + ending)) copyDurably(path + ending, kept + ending);
    syncName(kept);
    step();
    return kept;
  } catch (error) {
    rmSync(kept, { force: true });
    removeCompanions(kept);
    throw error;
  }
}

/** Whatever tables the draft has, so that this holds for every format. Triggers come after the rows, and do not fire. */
function copyTables(connection: Connection, draft: string): void {
  const objectsOf = (schema: string): Record<'type' | 'name' | 'sql', string>[] =>
    connection.select(
      ['type', 'name', 'sql'],
      `${schema}.sqlite_schema WHERE name NOT GLOB 'sqlite_*' ORDER BY type <> 'table', rowid`,
    );
  const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  connection.run('PRAGMA defer_foreign_keys = ON');
  for (const { type, name } of objectsOf('store')) connection.run(`DROP ${type} IF EXISTS store.${quoted(name)}`);
  connection.run('ATTACH $1 AS draft', draft);
  const objects = objectsOf('draft');
  const tables = objects.filter(({ type }) => type === 'table');
  for (const { sql } of tables) connection.run(sql);
  for (const { name } of tables)
    connection.run(`INSERT INTO store.${quoted(name)} SELECT * FROM draft.${quoted(name)}`);
  for (const { sql } of objects.slice(tables.length)) connection.run(sql);
  // A damaged row of the old schema can pass the first check, outlive its table, and clash with the new one.
  connection.run('PRAGMA writable_schema = RESET');
  connection.checkIntegrity();
}

/** The new file has the old one's owner and mode, or a server could not follow a restore that root makes. */
function replaceFile({ path, descriptor }: Target, draft: string): void {
  const [{ uid, gid, mode }, fresh] = [fstatSync(descriptor), statSync(draft)];
  if (uid !== fresh.uid || gid !== fresh.gid) chownSync(draft, uid, gid);
  chmodSync(draft, mode);
  syncFile(draft);
  // The journal must be gone for good before there is a sound file that it could ruin.
  removeCompanions(path);
  syncName(path);
  renameSync(draft, path);
}
