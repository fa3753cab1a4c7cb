import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'libsql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Connection } from '../../../src/store/sqlite/connection.js';
import { shell } from '../../support/cli.js';
import { opened, sqlite } from '../../support/stores.js';

const modeOf = (file) => statSync(file).mode & 0o777;
const usersOf = async (file) => (await shell(file).json('user list')).map(({ userid }) => userid);
const filesIn = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]);
const edit = (file, change) => writeFileSync(file, change(readFileSync(file)));

const AT_BACKUP = ['joe@pve', 'root@pam'];
const LATER = ['ann@pve', 'joe@pve', 'root@pam'];

/** A store that has gained ann since its backup. */
async function backedUp() {
  const store = await sqlite.place();
  const [sh, folder] = [shell(store), dirname(store)];
  const backup = join(folder, 'backup.db');
  await sh.ok('user add joe@pve', 'user token add joe@pve ci', `backup ${backup}`, 'user add ann@pve');
  return { sh, store, folder, backup };
}

/** Kills a writer that has written over pages of `store`, so that only its journal can mend them. */
function crashWhileWriting(store) {
  const script = `
    new (require('libsql'))(process.argv[1]).exec(\`PRAGMA cache_size = 1; BEGIN; DELETE FROM permtree_credentials;
      UPDATE permtree_store SET digest = ''; UPDATE permtree_log SET body = hex(randomblob(100000))\`);
    process.kill(process.pid, 'SIGKILL');`;
  const before = readFileSync(store);
  spawnSync(process.execPath, ['-e', script, store]);
  expect([existsSync(`${store}-journal`), before.equals(readFileSync(store))]).toEqual([true, false]);
}

async function startWriter(store, count) {
  const child = spawn(process.execPath, ['test/store/writer.mjs', store, 'w', `${count}`]);
  onTestFinished(() => child.kill('SIGKILL'));
  const writer = { acknowledged: 0, ended: once(child, 'close') };
  child.stdout.on('data', (chunk) => (writer.acknowledged += `${chunk}`.split('\n').length - 1));
  await once(child.stdout, 'data');
  return writer;
}

const MISNAME = `PRAGMA writable_schema = ON;
  UPDATE sqlite_schema SET tbl_name = 'x' WHERE name = 'sqlite_autoindex_permtree_log_1'`;

/** What is done to the store, and whether anything is left to keep. */
const MISHAPS = [
  ['is sound', () => {}, true],
  ['is missing', rmSync, false],
  ['is empty', (store) => truncateSync(store), false],
  ['has a hot journal', crashWhileWriting, true],
  ['is missing beside its journal', (store) => [crashWhileWriting(store), rmSync(store)], false],
  ['has lost its journal', (store) => [crashWhileWriting(store), rmSync(`${store}-journal`)], true],
  ['has an altered log', (store) => sqlite.sql(store, "UPDATE permtree_log SET body = ''"), true],
  ['has lost a table', (store) => sqlite.sql(store, 'DROP TABLE permtree_store'), true],
  ['is of a later format', (store) => sqlite.sql(store, 'UPDATE permtree_store SET format = 99'), true],
  ['has a ruined page', (store) => edit(store, (bytes) => bytes.fill(0xff, 4096, 8192)), true],
  ['has a ruined schema', (store) => edit(store, (bytes) => bytes.fill(0xff, 4050, 4096)), true],
  ['has a ruined header', (store) => edit(store, (bytes) => bytes.fill(0, 0, 100)), true],
  ['has an index under the wrong table', (store) => sqlite.sql(store, MISNAME), true],
  ['is cut in half', (store) => truncateSync(store, 12_288), true],
  ['is cut to its header', (store) => truncateSync(store, 100), true],
];

test('a backup is one private file with all that the store had', async () => {
  const { sh, store, folder } = await backedUp();
  const file = join(folder, "it's?.db");
  chmodSync(store, 0o644);
  expect(await sh.ok(`backup ${file}`)).toBe(`Backed up revision 3 to ${file}.\n`);
  expect([modeOf(file), readdirSync(folder)]).toEqual([0o600, ['backup.db', "it's?.db", 'permtree.db']]);
  for (const table of ['store', 'log', 'snapshot', 'credentials']) {
    const [copy, original] = [file, store].map((each) => sqlite.sql(each, `SELECT * FROM permtree_${table}`));
    expect(await copy).toEqual(await original);
    expect(await copy).not.toEqual([]);
  }
});

test('a backup after a crash holds the last commit', async () => {
  const { sh, store, folder } = await backedUp();
  crashWhileWriting(store);
  await sh.ok(`backup ${folder}/after.db`);
  expect(await usersOf(`${folder}/after.db`)).toEqual(LATER);
});

test('a backup under a writer holds whole commits, and all that were acknowledged', async () => {
  const store = await sqlite.place();
  const writer = await startWriter(store, 150);
  for (const file of [1, 2, 3].map((round) => `${store}.${round}`)) {
    const { acknowledged } = writer;
    await shell(store).ok(`backup ${file}`);
    const { revision, engine } = await opened(file, { create: false });
    expect(revision).toBeGreaterThanOrEqual(acknowledged);
    expect(engine.toConfig().entries).toHaveLength(revision * 3);
  }
  expect([await writer.ended, writer.acknowledged]).toEqual([[0, null], 150]);
});

test.each([
  ['backup.db', /exists, and is never overwritten/],
  ['permtree.db', /is the store itself/],
  ['link', /is the store itself/],
  ['permtree.db-journal', /may not end in '-journal'/],
  ['old.db', /old\.db-journal is another database's journal/],
  ['', /exists, and is never overwritten/],
  ['missing/new.db', /^error: cannot back up .* no such file or directory\n$/],
])('a backup to %j is refused, and changes nothing', async (name, error) => {
  const { sh, store, folder } = await backedUp();
  symlinkSync(store, join(folder, 'link'));
  writeFileSync(join(folder, 'old.db-journal'), 'stale');
  const before = filesIn(folder);
  expect(await sh(`backup ${join(folder, name)}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(error) });
  expect(filesIn(folder)).toEqual(before);
});

test.each(['backup', 'restore'])('%s takes over an empty file, and makes it private', async (command) => {
  const { store, folder, backup } = await backedUp();
  const empty = join(folder, 'empty');
  writeFileSync(empty, '', { mode: 0o644 });
  await (command === 'backup' ? shell(store).ok(`backup ${empty}`) : shell(empty).ok(`restore ${backup}`));
  expect([modeOf(empty), await usersOf(empty)]).toEqual([0o600, command === 'backup' ? LATER : AT_BACKUP]);
});

test('no backup is made of a missing store, nor of one that is damaged where opening does not look', async () => {
  const store = await sqlite.place();
  const sh = shell(store);
  expect((await sh(`backup ${store}.copy`)).stderr).toContain('there is no store');
  await sh.ok('user add joe@pve', 'user add ann@pve', 'import examples/user.cfg --replace');
  await sqlite.sql(store, "UPDATE permtree_log SET body = replace(body, 'joe', 'jim') WHERE revision = 1");
  await sh.ok('user list');
  expect((await sh(`backup ${store}.copy`)).stderr).toMatch(
    /permtree\.db is corrupt, .* revision 1 .* `permtree restore/,
  );
  expect(readdirSync(dirname(store))).toEqual(['permtree.db']);
});

test.each(MISHAPS)('a store that %s is restored, and a running process follows', async (_, mishap, isKept) => {
  const { sh, store, folder, backup } = await backedUp();
  const running = await opened(store);
  const bytes = readFileSync(backup);
  await mishap(store);
  const output = await sh.ok(`restore ${backup}`);
  expect(output).toContain(`Restored revision 2 from ${backup}.\n`);
  await vi.waitUntil(() => running.revision === 2, 10_000);
  expect([...running.replica.hashes.keys()]).toEqual(['joe@pve!ci']);
  await running.commit([{ op: 'addUser', id: 'bob@pve' }]);
  expect(await usersOf(store)).toEqual(['bob@pve', ...AT_BACKUP]);
  const kept = isKept ? [expect.stringMatching(/^permtree\.db\.before-restore-\d{8}T\d+Z$/)] : [];
  expect(readdirSync(folder)).toEqual(['backup.db', 'permtree.db', ...kept]);
  expect(new Set(readdirSync(folder).map((name) => modeOf(join(folder, name))))).toEqual(new Set([0o600]));
  expect(bytes.equals(readFileSync(backup))).toBe(true);
});

test('a store that was ruined by a copy beside a stale journal is restored', async () => {
  const { sh, store, backup } = await backedUp();
  crashWhileWriting(store);
  copyFileSync(backup, store);
  await sh.ok(`restore ${backup}`);
  expect(await usersOf(store)).toEqual(AT_BACKUP);
});

test('a restore is undone by restoring the file that it keeps', async () => {
  const { sh, store, backup } = await backedUp();
  crashWhileWriting(store);
  const [, kept] = /kept in (.*)\.\n/.exec(await sh.ok(`restore ${backup}`));
  await sh.ok(`restore ${kept}`);
  expect(await usersOf(store)).toEqual(LATER);
});

test('under a writer, each acknowledged commit is in the restored store or in the file that is kept', async () => {
  const { sh, store, backup } = await backedUp();
  const writer = await startWriter(store, 150);
  const [, kept] = /kept in (.*)\.\n/.exec(await sh.ok(`restore ${backup}`));
  expect(await writer.ended).toEqual([0, null]);
  const [now, before] = [await usersOf(store), await usersOf(kept)];
  expect([...now, ...before].filter((id) => id.startsWith('w-'))).toHaveLength(150);
  expect(now).not.toContain('ann@pve');
});

test('a restore still holds its lock after it has copied the store', async () => {
  const { sh, store, backup } = await backedUp();
  const script = "new (require('libsql'))(process.argv[1]).exec('BEGIN IMMEDIATE')";
  const { commit } = Connection.prototype;
  let rival = '';
  const spy = vi.spyOn(Connection.prototype, 'commit').mockImplementation(function (mode) {
    if (mode === 'write') rival = spawnSync(process.execPath, ['-e', script, store], { encoding: 'utf8' }).stderr;
    commit.call(this, mode);
  });
  onTestFinished(() => spy.mockRestore());
  await sh.ok(`restore ${backup}`);
  expect(rival).toContain('database is locked');
});

test('a restore of a damaged file waits for a writer that has not met the damage', async () => {
  const { sh, store, backup } = await backedUp();
  const writer = new Sqlite(store);
  onTestFinished(() => writer.close());
  writer.exec('SELECT * FROM permtree_store');
  edit(store, (bytes) => Buffer.from(bytes.toString('latin1').replace('CREATE INDEX', 'CREATE INDEZ'), 'latin1'));
  writer.exec("BEGIN IMMEDIATE; UPDATE permtree_store SET digest = 'the last word'");
  const restoring = sh.ok(`restore ${backup}`);
  expect(await Promise.race([restoring, sleep(500, 'waiting')])).toBe('waiting');
  writer.exec('PRAGMA busy_timeout = 5000; COMMIT');
  const [, kept] = /kept in (.*)\.\n/.exec(await restoring);
  expect([readFileSync(kept).includes('the last word'), await usersOf(store)]).toEqual([true, AT_BACKUP]);
});

test('a restore that fails half way changes nothing', async () => {
  const { sh, store, folder, backup } = await backedUp();
  const { run } = Connection.prototype;
  const spy = vi.spyOn(Connection.prototype, 'run').mockImplementation(function (sql, ...values) {
    if (sql.startsWith('INSERT INTO store."permtree_snapshot"')) throw new Error('the disk is full');
    run.call(this, sql, ...values);
  });
  onTestFinished(() => spy.mockRestore());
  for (const prepare of [() => {}, rmSync]) {
    prepare(store);
    const before = filesIn(folder);
    expect((await sh(`restore ${backup}`)).stderr).toContain('the disk is full');
    expect(filesIn(folder)).toEqual(before);
  }
});

test.each([
  ['is missing', (file) => rmSync(file), /there is no such file/],
  ['is empty', (file) => truncateSync(file), /it is empty/],
  ['is cut short', (file) => truncateSync(file, 12_288), /it is damaged/],
  ['is altered', (file) => sqlite.sql(file, "UPDATE permtree_credentials SET hash = ''"), /damaged: the credential/],
  ['is a user.cfg', (file) => copyFileSync('examples/user.cfg', file), /no backup of a store; .* `import`/],
  ['is of a later format', (file) => sqlite.sql(file, 'UPDATE permtree_store SET format = 99'), /upgrade permtree/],
  ['is the store', (file, store) => [rmSync(file), symlinkSync(store, file)], /it is the store itself/],
])('a backup that %s is refused, and nothing changes', async (_, spoil, error) => {
  const { sh, store, folder, backup } = await backedUp();
  await spoil(backup, store);
  const before = filesIn(folder);
  expect(await sh(`restore ${backup}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(error) });
  expect(filesIn(folder)).toEqual(before);
});

const INVOICES = 'CREATE TABLE invoices (id); INSERT INTO invoices VALUES (1)';

test.each([
  ['a text', (file) => writeFileSync(file, 'user:joe@pve:1:0:\n')],
  ['a dump', (file) => writeFileSync(file, 'CREATE TABLE permtree_store (format);\n')],
  ['a database', (file) => sqlite.sql(file, INVOICES)],
  ['a database with a view alone', (file) => sqlite.sql(file, 'CREATE VIEW one AS SELECT 1')],
  ['a database in UTF-16', (file) => sqlite.sql(file, `PRAGMA encoding = 'UTF-16'; ${INVOICES}`)],
  ['a damaged database', (file) => sqlite.sql(file, INVOICES).then(() => truncateSync(file, 4096))],
])("a restore does not touch %s of another program's", async (_, make) => {
  const { folder, backup } = await backedUp();
  await make(`${folder}/other`);
  const before = filesIn(folder);
  expect((await shell(`${folder}/other`)(`restore ${backup}`)).stderr).toMatch(
    /left untouched: .* move that file away/,
  );
  expect(filesIn(folder)).toEqual(before);
});

test('a file that was copied after a crash is restored with its journal', async () => {
  const [{ sh, store }, crashed] = [await backedUp(), await backedUp()];
  await crashed.sh.ok('user delete joe@pve');
  crashWhileWriting(crashed.store);
  await sh.ok(`restore ${crashed.store}`);
  expect(await usersOf(store)).toEqual(['ann@pve', 'root@pam']);
});

test('a backup is restored without the stale journal that lies beside it', async () => {
  const [{ sh, store, backup }, crashed] = [await backedUp(), await backedUp()];
  crashWhileWriting(crashed.store);
  copyFileSync(`${crashed.store}-journal`, `${backup}-journal`);
  await sh.ok(`restore ${backup}`);
  expect(await usersOf(store)).toEqual(AT_BACKUP);
});

test.each([
  ['damaged', (file) => truncateSync(file, 12_288)],
  ['missing', rmSync],
])('a link to a %s store stays a link', async (_, mishap) => {
  const { store, folder, backup } = await backedUp();
  symlinkSync('permtree.db', `${folder}/link`);
  mishap(store);
  await shell(`${folder}/link`).ok(`restore ${backup}`);
  expect([lstatSync(`${folder}/link`).isSymbolicLink(), await usersOf(store)]).toEqual([true, AT_BACKUP]);
});

test('a file that is replaced keeps its owner and mode', async () => {
  const { sh, store, backup } = await backedUp();
  truncateSync(store, 12_288);
  chmodSync(store, 0o660);
  if (process.getuid?.() === 0) chownSync(store, 1234, 1234);
  const { uid, gid, mode } = statSync(store);
  await sh.ok(`restore ${backup}`);
  expect(statSync(store)).toMatchObject({ uid, gid, mode });
});

test('tables, columns and indexes that this release does not know go through both', async () => {
  const { sh, store, folder } = await backedUp();
  const more = `ALTER TABLE permtree_store ADD more DEFAULT 1; CREATE TABLE permtree_more (a PRIMARY KEY, b);
    CREATE INDEX permtree_more_b ON permtree_more (b); INSERT INTO permtree_more VALUES (1, 2)`;
  await sqlite.sql(store, more);
  const schema = () => sqlite.sql(store, 'SELECT name, sql FROM sqlite_schema ORDER BY name');
  const before = await schema();
  await sh.ok(`backup ${folder}/more.db`);
  await sqlite.sql(store, 'DROP TABLE permtree_more; CREATE TABLE permtree_later (a)');
  await sh.ok(`restore ${folder}/more.db`);
  expect([await schema(), await sqlite.sql(store, 'SELECT * FROM permtree_more')]).toEqual([before, [{ a: 1, b: 2 }]]);
});

test('a restore takes a backup of another model only if none is asked for', async () => {
  const { sh, folder } = await backedUp();
  await shell(`${folder}/ovirt.db`).ok('init --model ovirt');
  expect((await sh(`restore ${folder}/ovirt.db --pve 9`)).stderr).toContain("has the model 'ovirt', not");
  await sh.ok(`restore ${folder}/ovirt.db`, 'log --model ovirt');
});

test.each(['backup', 'restore'])('%s names pg_dump for PostgreSQL, and takes no pipe', async (command) => {
  const { stderr } = await shell('postgres://joe:hunter22@127.0.0.1:1/db')(`${command} file.db`);
  expect([stderr.includes('`pg_dump`'), stderr.includes('hunter22')]).toEqual([true, false]);
  expect((await shell(await sqlite.place())(`${command} -`)).stderr).toContain('it cannot be piped');
});
