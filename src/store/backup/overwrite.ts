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
import { createPrivately, statDatabase } from '../sqlite/file.js';
import { BUSY, whenUnlocked } from '../sqlite/wait.js';
import { copyDurably, isSameFile, JOURNALS, removeCompanions, syncFile, syncFolder } from './files.js';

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

/** Overwrites the store at `path` with `source`. Returns the path of a copy of what was there, if anything was. */
export async function overwrite(path: string, name: string, source: string): Promise<string | undefined> {
  const driver = await loadDriver(name);
  const isMissing = !existsSync(path);
  // An empty file can be locked, and SQLite discards a journal that it finds beside one.
  createPrivately(path);
  statDatabase(path, name);
  const target = { path, name, descriptor: openSync(path, 'r+') };
  const connection = new Connection(driver, path, name);
  try {
    // Checked before SQLite opens the file, since that would apply a journal to it.
    if (!readFirstPage(target).startsWith(HEADER)) requireLooksLikeStore(target);
    return await overwriteTables(target, connection, source).catch((error) => {
      if (!isDamage(error)) throw error;
      return overwriteFile(target, connection, source);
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

async function overwriteTables(target: Target, connection: Connection, source: string): Promise<string | undefined> {
  const { path, name } = target;
  await whenUnlocked(name, () => connection.tryToBegin('write') || BUSY);
  connection.checkIntegrity();
  const tables = connection.tableNames();
  if (tables.length > 0 && !tables.some((table) => table.startsWith(OUR_PREFIX))) {
    throw Object.assign(notAStore(name, `it has another program's tables, such as ${quote(tables[0])}; ${ADVICE}`), {
      isSound: true,
    });
  }
  requireNotReplaced(target);
  let kept: string | undefined;
  if (tables.length === 0) copyTables(connection, source);
  else kept = withSafetyCopy(target, () => copyTables(connection, source));
  connection.commit('write');
  syncFolder(path);
  return kept;
}

async function overwriteFile(target: Target, connection: Connection, source: string): Promise<string> {
  requireLooksLikeStore(target);
  // A server may still be committing to a damaged file. If it is too damaged to lock, nobody can write to it either.
  await whenUnlocked(target.name, () => connection.tryToLockDamaged() || BUSY).catch((error) => {
    if (!isDamage(error)) throw error;
  });
  requireNotReplaced(target);
  const kept = withSafetyCopy(target, () => replaceFile(target, source));
  syncFolder(target.path);
  return kept;
}

/** A damaged header gives `not-a-store`. So does another program's sound database, which must not be overwritten. */
function isDamage(error: unknown): boolean {
  return hasCode(error, 'corrupt-store') || (hasCode(error, 'not-a-store') && !('isSound' in error));
}

function requireNotReplaced({ path, name, descriptor }: Target): void {
  if (!isSameFile(fstatSync(descriptor), statSync(path)))
    throw unavailable(name, 'it was replaced meanwhile; try again');
}

/** For a file that SQLite cannot read. A database that is too damaged to show any table is taken for the store. */
function requireLooksLikeStore(target: Target): void {
  const page = readFirstPage(target);
  // Without the zeros, another program's statements are seen in UTF-16 too.
  const isNameless = page.startsWith(HEADER) && !/CREATE TABLE/i.test(page.replaceAll('\0', ''));
  // A dump has the same statements, but no zero.
  const showsOurTables = page.includes(`CREATE TABLE ${OUR_PREFIX}`) && page.includes('\0');
  if (page !== '' && !isNameless && !showsOurTables)
    throw notAStore(target.name, `nothing in it shows a store; ${ADVICE}`);
}

function readFirstPage({ descriptor }: Target): string {
  const page = Buffer.alloc(PAGE);
  return page.toString('latin1', 0, readSync(descriptor, page, 0, PAGE, 0));
}

/** Copies the file aside, runs `step`, and returns the copy's path. Removes the copy if `step` fails. */
function withSafetyCopy({ path, descriptor }: Target, step: () => void): string {
  const kept = `${path}.before-restore-${new Date().toISOString().replace(/[-:.]/g, '')}`;
  try {
    copyDurably(descriptor, kept);
    for (const ending of JOURNALS) if (existsSync(path + ending)) copyDurably(path + ending, kept + ending);
    syncFolder(kept);
    step();
    return kept;
  } catch (error) {
    rmSync(kept, { force: true });
    removeCompanions(kept);
    throw error;
  }
}

/** Copies every table of `source`, so that any format works. Triggers are created after the rows, so they do not fire. */
function copyTables(connection: Connection, source: string): void {
  const listObjects = (schema: string): Record<'type' | 'name' | 'sql', string>[] =>
    connection.select(
      ['type', 'name', 'sql'],
      `${schema}.sqlite_schema WHERE name NOT GLOB 'sqlite_*' ORDER BY type <> 'table', rowid`,
    );
  const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;
  connection.run('PRAGMA defer_foreign_keys = ON');
  for (const { type, name } of listObjects('store')) connection.run(`DROP ${type} IF EXISTS store.${quoted(name)}`);
  connection.run('ATTACH $1 AS source', source);
  const objects = listObjects('source');
  const tables = objects.filter(({ type }) => type === 'table');
  for (const { sql } of tables) connection.run(sql);
  for (const { name } of tables)
    connection.run(`INSERT INTO store.${quoted(name)} SELECT * FROM source.${quoted(name)}`);
  for (const { sql } of objects.slice(tables.length)) connection.run(sql);
  // A damaged row of the old schema can pass the first check, outlive its table, and clash with the new one.
  connection.run('PRAGMA writable_schema = RESET');
  connection.checkIntegrity();
}

/** The new file has the old one's owner and mode, or a server could not follow a restore that root makes. */
function replaceFile({ path, descriptor }: Target, source: string): void {
  const [{ uid, gid, mode }, fresh] = [fstatSync(descriptor), statSync(source)];
  if (uid !== fresh.uid || gid !== fresh.gid) chownSync(source, uid, gid);
  chmodSync(source, mode);
  syncFile(source);
  // The journal must be gone for good before there is a sound file that it could ruin.
  removeCompanions(path);
  syncFolder(path);
  renameSync(source, path);
}
