import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { expect, test, vi } from 'vitest';
import { stateOf } from '../../src/core/engine.js';
import { openStore } from '../../src/store.js';
import { onEachDatabase, opened, rejection, sqlite } from '../support/stores.js';

async function filled(location) {
  const store = await openStore(location);
  await store.replace(({ model }) => ({ model, config: { users: [{ id: 'joe@pve', enabled: false }] } }));
  await store.commit([{ op: 'grant', path: '/vms/100', subject: 'joe@pve', role: 'NoAccess' }]);
  await store.write(() => ({ hashes: new Map([['joe@pve', 'a-hash']]) }));
  await store.close();
  return location;
}

onEachDatabase(({ place, sql }) => {
  const dump = (location) =>
    Promise.all(['store', 'log', 'snapshot'].map((table) => sql(location, `SELECT * FROM permtree_${table}`)));

  test.each([
    ['UPDATE permtree_store SET format = 99', /^newer-store: .* has format 99, .* upgrade permtree$/],
    ["UPDATE permtree_snapshot SET body = replace(body, 'false', 'true')", /^corrupt-store: .* its snapshot/],
    ['DELETE FROM permtree_snapshot WHERE part = 1', /^corrupt-store: .* its snapshot/],
    ["UPDATE permtree_log SET body = replace(body, '/100', '/101')", /^corrupt-store: .* revision 2 /],
    ['DELETE FROM permtree_log WHERE revision = 2', /^corrupt-store: .* revision 2 /],
    ['DELETE FROM permtree_log WHERE revision = 3', /^corrupt-store: .* revision 3 /],
    ['UPDATE permtree_store SET revision = 1', /^corrupt-store: .* does not end at its revision/],
    ['UPDATE permtree_store SET snapshot_revision = 2', /^corrupt-store: .* its snapshot/],
    ["UPDATE permtree_credentials SET subject = 'root@pam'", /^corrupt-store: .* credential of 'root@pam'/],
    ['DROP TABLE permtree_credentials', /^corrupt-store/],
    ['DELETE FROM permtree_store', /^corrupt-store/],
  ])('after %s, it is refused untouched', async (damage, error) => {
    const location = await filled(await place());
    await sql(location, damage);
    const before = await dump(location);
    expect(await rejection(openStore(location))).toMatch(error);
    expect(await dump(location)).toEqual(before);
  });

  test("another program's database is refused untouched", async () => {
    const location = await place();
    await sql(location, 'CREATE TABLE invoices (id INTEGER)');
    expect(await rejection(openStore(location))).toMatch(/^not-a-store: .* such as 'invoices'/);
    await expect(sql(location, 'SELECT * FROM permtree_store')).rejects.toThrow('permtree_store');
  });

  test('without `create`, a missing store stays missing', async () => {
    const location = await place();
    for (const _ of [1, 2]) expect(await rejection(openStore(location, { create: false }))).toMatch(/^no-store/);
  });
});

test.each([
  ['', /a file or by a postgres/],
  ['mysql://joe:hunter22@127.0.0.1/db', /not mysql:\/\/$/],
  ['postgres:/joe:hunter22@127.0.0.1/db', /as postgres:\/\/USER/],
  ['host=127.0.0.1 password=hunter22', /as postgres:\/\/USER/],
  ['postgres://joe:hunter22/x@127.0.0.1/db', /URL is malformed/],
  ['postgres://joe:12#hunter22@127.0.0.1/db', /URL is malformed/],
])('the location %j is refused, and no password is shown', async (location, error) => {
  const message = await rejection(openStore(location));
  expect(message).toMatch(error);
  expect(message).not.toContain('hunter22');
});

test.each(['user:joe@pve:1:0::::::\n', '\n'])('the file %j is refused untouched', async (text) => {
  const location = await sqlite.place();
  writeFileSync(location, text);
  expect(await rejection(openStore(location))).toMatch(/^not-a-store: .* it is no SQLite database/);
  expect([readFileSync(location, 'utf8'), readdirSync(dirname(location))]).toEqual([text, ['permtree.db']]);
});

test('a folder, and a file in a missing folder, are named as such', async () => {
  const location = await sqlite.place();
  expect(await rejection(openStore(`${location}/inner.db`))).toMatch(/no such file or directory$/);
  mkdirSync(location);
  expect(await rejection(openStore(location))).toMatch(/it is a folder$/);
});

test('the SQLite file is private to its owner, and is the only file at rest', async () => {
  const [fresh, empty] = [await sqlite.place(), await sqlite.place()];
  writeFileSync(empty, '', { mode: 0o644 });
  for (const location of [fresh, empty]) {
    await filled(location);
    expect([statSync(location).mode & 0o777, readdirSync(dirname(location))]).toEqual([0o600, ['permtree.db']]);
  }
});

test('a damaged SQLite file gives its true contents or a refusal, and is not written', async () => {
  const location = await filled(await sqlite.place());
  const script = `
    import { readFileSync, rmSync, writeFileSync } from 'node:fs';
    import { openStore } from 'permtree/store';
    const sound = readFileSync(process.argv[1]);
    const outcomes = {};
    const read = async (bytes) => {
      rmSync(process.argv[1]);
      writeFileSync(process.argv[1], bytes);
      const outcome = await openStore(process.argv[1]).then(
        (store) => store.close().then(() => JSON.stringify(store.engine.toConfig())),
        (error) => error.code,
      );
      return bytes.equals(readFileSync(process.argv[1])) ? outcome : 'written';
    };
    const truth = await read(sound);
    const damaged = [2, 100, 4096, sound.length - 4096].map((length) => sound.subarray(0, length));
    for (let at = 0; at < sound.length; at += 7) if (sound[at]) damaged.push(Buffer.from(sound).fill(sound[at] ^ (at % 2 ? 0x81 : 1), at, at + 1));
    for (const bytes of damaged) outcomes[await read(bytes).then((outcome) => (outcome === truth ? 'same' : outcome))] = true;
    console.log(JSON.stringify(Object.keys(outcomes)));`;
  // In a process of its own, because the driver can abort.
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script, location], {
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toContain('corrupt-store');
  expect(['same', 'corrupt-store', 'not-a-store', 'newer-store']).toEqual(expect.arrayContaining(JSON.parse(stdout)));
});

test('an open store notices that its file is gone, and that a backup has taken its place', async () => {
  const location = await filled(await sqlite.place());
  copyFileSync(location, `${location}.backup`);
  const store = await opened(location, { maxStaleness: 200 });
  await store.commit([{ op: 'addUser', id: 'ann@pve' }]);
  rmSync(location);
  await vi.waitUntil(() => store.stale, 10_000);

  const backup = await openStore(`${location}.backup`);
  await backup.commit([{ op: 'addUser', id: 'bob@pve' }]);
  await backup.close();
  renameSync(`${location}.backup`, location);
  await vi.waitUntil(() => !store.stale, 10_000);
  expect(store.engine.toConfig().users.map(({ id }) => id)).toEqual(['bob@pve', 'joe@pve', 'root@pam']);
});

test('an open store notices that a file with as many commits was copied over its own', async () => {
  const [location, other] = [await filled(await sqlite.place()), await filled(await sqlite.place())];
  const store = await opened(location);
  await store.commit([{ op: 'addUser', id: 'ann@pve' }]);
  await (await opened(other)).commit([{ op: 'addUser', id: 'bob@pve' }]);
  copyFileSync(other, location);
  await store.commit([]);
  expect(store.engine.toConfig().users.map(({ id }) => id)).toEqual(['bob@pve', 'joe@pve', 'root@pam']);
});

test('an engine that could not undo a batch allows nothing from then on, and its store is stale', async () => {
  const store = await opened(':memory:');
  const entry = { path: '/vms', subject: 'joe@pve', role: 'PVEAuditor' };
  await store.commit([{ op: 'addUser', id: 'joe@pve' }]);
  vi.spyOn(stateOf(store.engine).kernel, 'clearCell').mockImplementationOnce(() => {
    throw new RangeError('no memory');
  });
  await expect(
    store.commit([
      { op: 'grant', ...entry },
      { op: 'removeUser', id: 'nobody@pve' },
    ]),
  ).rejects.toThrow('no memory');
  await expect(store.commit([{ op: 'updateUser', id: 'joe@pve', comment: 'x' }])).rejects.toThrow('load a new one');
  expect([store.stale, store.engine.can('joe@pve', '/vms', 'VM.Audit')]).toEqual([true, false]);
  expect(() => store.engine.toConfig()).toThrow('load a new one');
});
