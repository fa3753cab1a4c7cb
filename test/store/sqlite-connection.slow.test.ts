import { existsSync, readdirSync, readFileSync, readlinkSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'libsql';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../../src/store/connect.js';
import { openStore } from '../../src/store.js';
import { opened, rejection, sqlite } from '../support/stores.js';

const ADD_JOE = [{ op: 'addUser', id: 'joe@pve' }];

function openFilesBeside(location) {
  const folder = realpathSync(dirname(location));
  const links = readdirSync('/proc/self/fd').map((descriptor) => `/proc/self/fd/${descriptor}`);
  return links
    .flatMap((link) => (existsSync(link) ? readlinkSync(link) : []))
    .filter((file) => file.startsWith(folder));
}

/** Gives the function that lets go. */
function lock(location, begin) {
  const other = new Sqlite(location);
  onTestFinished(() => other.close());
  other.exec(begin);
  return () => other.exec('ROLLBACK');
}

describe.runIf(process.platform === 'linux')('no descriptor stays open', () => {
  test('after close', async () => {
    const location = await sqlite.place();
    const store = await openStore(location);
    await store.commit(ADD_JOE);
    await store.log();
    expect(openFilesBeside(location)).toHaveLength(1);
    await store.close();
    expect(openFilesBeside(location)).toEqual([]);
  });

  test.each([
    ['DROP TABLE permtree_log', /^corrupt-store/],
    ['UPDATE permtree_store SET format = 99', /^newer-store/],
  ])('after a refusal because of %s', async (damage, error) => {
    const location = await sqlite.place();
    await (await openStore(location)).close();
    await sqlite.sql(location, damage);
    expect(await rejection(openStore(location))).toMatch(error);
    expect(openFilesBeside(location)).toEqual([]);
  });

  test('of a file that was replaced', async () => {
    const [location, other] = [await sqlite.place(), await sqlite.place()];
    const store = await opened(location);
    await (await openStore(other)).close();
    renameSync(other, location);
    await store.commit(ADD_JOE);
    expect(openFilesBeside(location)).toEqual([realpathSync(location)]);
  });

  test('of a file that was ruined while it was open', async () => {
    const location = await sqlite.place();
    const store = await openStore(location);
    writeFileSync(location, readFileSync(location).fill('x', 0, 100));
    expect(await rejection(store.commit(ADD_JOE))).toMatch(/^not-a-store/);
    await store.close();
    expect(openFilesBeside(location)).toEqual([]);
  });

  test('for a read that was waiting for a lock', async () => {
    const location = await sqlite.place();
    const database = await connect(location, { create: true });
    const unlock = lock(location, 'BEGIN EXCLUSIVE');
    const waiting = rejection(database.read((transaction) => transaction.tableNames()));
    await database.close();
    unlock();
    expect(await waiting).toMatch(/^store-unavailable: .* it is closed$/);
  });
});

test.each([
  ['a commit', 'a writer', 'BEGIN EXCLUSIVE', (store) => store.commit(ADD_JOE)],
  ['a commit', 'a reader', 'BEGIN; SELECT count(*) FROM permtree_log', (store) => store.commit(ADD_JOE)],
  ['opening', 'a writer', 'BEGIN EXCLUSIVE', (_, location) => opened(location)],
])('while %s waits for %s, the event loop is idle', async (_what, _whom, begin, wait) => {
  const location = await sqlite.place();
  const store = await opened(location);
  const unlock = lock(location, begin);
  const waiting = wait(store, location);
  await sleep(100);
  const before = performance.eventLoopUtilization();
  expect(await Promise.race([waiting, sleep(1000, 'waiting')])).toBe('waiting');
  const { utilization } = performance.eventLoopUtilization(before);
  unlock();
  await waiting;
  // A wait inside SQLite gives 0.7.
  expect(utilization).toBeLessThan(0.4);
});

test('whatever a transaction creates is in the file, or is refused', async () => {
  const location = await sqlite.place();
  const database = await connect(location, { create: true });
  onTestFinished(() => database.close());
  const run = (sql) => database.write((transaction) => transaction.run(sql));
  await run('create table if not exists a (x)');
  await run('CREATE UNIQUE INDEX b ON a (x)');
  await expect(run('/* unforeseen */ CREATE TABLE c (x)')).rejects.toThrow();
  expect(await sqlite.sql(location, 'SELECT name FROM sqlite_schema')).toEqual([{ name: 'a' }, { name: 'b' }]);
});

test("another program's database in UTF-16 is not called a corrupt store", async () => {
  const location = await sqlite.place();
  await sqlite.sql(location, "PRAGMA encoding = 'UTF-16'; CREATE TABLE invoices (id)");
  expect(await rejection(openStore(location))).toMatch(/^not-a-store/);
});
