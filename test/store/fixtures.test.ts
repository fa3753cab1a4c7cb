// A store of each format, with every kind of change that it added in its log. They are never made anew.

import { copyFileSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defineModel } from '../../src/index.js';
import { matchesPassword, matchesSecret } from '../../src/store/credentials.js';
import { onEachDatabase, opened, sqlite } from '../support/stores.js';
import { configOf, DEFINITION, grant, SOON } from '../support/tenants.js';

const fixture = (name) => `test/store/fixtures/${name}`;
const configIn = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));

async function placed(name) {
  const location = await sqlite.place();
  copyFileSync(fixture(name), location);
  return location;
}

const copyOf = async (name) => opened(await placed(name));

test('a store of format 1 opens whole, and takes commits', async () => {
  const store = await copyOf('format-1.db');
  expect(store.engine.toConfig()).toEqual(configIn('format-1.json'));
  expect((await store.log()).map(({ changes }) => changes.length)).toEqual([0, 10, 11, 0, 9]);
  const { hashes } = store.replica;
  expect([...hashes.keys()].sort()).toEqual(['zoë@pve', 'zoë@pve!ci']);
  expect(await matchesPassword('format one', hashes.get('zoë@pve'))).toBe(true);
  expect(matchesSecret('00000000-0000-4000-8000-000000000001', hashes.get('zoë@pve!ci'))).toBe(true);
  expect(await store.commit([{ op: 'addGroup', id: 'new' }])).toBe(6);
});

test('so does one with a model of its own', async () => {
  const { engine } = await copyOf('format-1-own-model.db');
  expect(engine.filter('ann', ['/pages/1', '/pages/2'], 'Page.Read')).toEqual(['/pages/1']);
});

test.each([true, false])('opening format 1 changes no byte, with create: %s', async (create) => {
  const location = await placed('format-1.db');
  await (await opened(location, { create })).close();
  expect(readFileSync(location).equals(readFileSync(fixture('format-1.db')))).toBe(true);
});

test('a store of format 2 opens whole, and takes commits', async () => {
  const store = await copyOf('format-2.db');
  expect(store.engine.toConfig()).toEqual(configIn('format-2.json'));
  const paths = ['', '/files/hr', '/file'].map((rest) => `/orgs/M~FCller~20~26~20Co${rest}`);
  expect(store.engine.filter('bob', [...paths, '/orgs/old', '/orgs/c'], 'read')).toEqual(paths.slice(0, 1));
  expect(await store.verifyToken('ann!ci', '8ffb22d1-c3bc-4227-a586-f9915758dd65')).toBe(true);
  expect(await store.commit([grant('bob Viewer /orgs/d')], { as: 'ann' })).toBe(5);
});

onEachDatabase((database) => {
  const plain = { ...DEFINITION, paths: undefined, delegation: undefined };
  const [model, config] = [defineModel(plain), configOf(['ann Owner /orgs/a'])];
  const commit = (changes) => (store) => store.commit(changes);
  const formatAt = async (location) => (await database.sql(location, 'SELECT format FROM permtree_store'))[0].format;

  async function formatOne() {
    const location = await database.place();
    await (await opened(location, { model })).replace({ model, config });
    await database.sql(location, 'UPDATE permtree_store SET format = 1');
    return location;
  }

  test('a new store has format 2', async () => {
    const location = await database.place();
    await opened(location);
    expect(await formatAt(location)).toBe(2);
  });

  test.each([
    [1, 'an empty commit', commit([])],
    [1, 'a refused move', (store) => store.commit([{ op: 'move', from: '/a', to: '/a/b' }]).catch(() => {})],
    [2, 'a grant', commit([grant('bob Viewer /orgs/a')])],
    [2, 'a token that expires', (store) => store.createToken('ann!ci', { expires: SOON })],
    [2, 'a move', commit([{ op: 'move', from: '/orgs/a', to: '/orgs/b' }])],
    [2, 'a new config', (store) => store.replace({ model, config })],
    [3, "a user's keys", commit([{ op: 'updateUser', id: 'ann', keys: 'KEY' }])],
  ])('format 1 is format %i after %s', async (format, _, write) => {
    const location = await formatOne();
    const store = await opened(location);
    await write(store);
    expect(await formatAt(location)).toBe(format);
    expect((await opened(location)).engine.toConfig()).toEqual(store.engine.toConfig());
  });

  test('a write that fails in the database leaves format 1', async () => {
    const location = await formatOne();
    const store = await opened(location);
    await database.sql(location, "INSERT INTO permtree_log VALUES (2, 'in the way', '')");
    await expect(store.commit([grant('bob Viewer /orgs/a')])).rejects.toThrow();
    expect(await formatAt(location)).toBe(1);
  });

  test('opening format 1 writes no snapshot, however long its log is', async () => {
    const location = await formatOne();
    const parts = await database.sql(location, 'SELECT part, body FROM permtree_snapshot');
    const [{ digest }] = await database.sql(location, 'SELECT snapshot_digest AS digest FROM permtree_store');
    const writer = await opened(location);
    await writer.commit(Array(1000).fill({ op: 'updateUser', id: 'ann', comment: '' }));
    await writer.close();
    const rows = parts.map(({ part, body }) => `(${part}, '${body}')`);
    await database.sql(
      location,
      `DELETE FROM permtree_snapshot; INSERT INTO permtree_snapshot VALUES ${rows};
      UPDATE permtree_store SET format = 1, snapshot_revision = 1, snapshot_digest = '${digest}'`,
    );

    const before = await database.sql(location, 'SELECT * FROM permtree_store');
    await (await opened(location)).close();
    expect(await database.sql(location, 'SELECT * FROM permtree_store')).toEqual(before);
  });
});

test('a store of format 2 keeps the keys in its log and snapshot, and hides them from the log', async () => {
  const location = await placed('format-2-keys.db');
  const store = await opened(location);
  const config = configIn('format-2-keys.json');
  expect(store.engine.toConfig()).toEqual(config);
  expect(JSON.stringify(await store.log())).not.toContain('KEY');

  // A new snapshot moves the keys beside the credentials.
  await store.commit(Array(1000).fill({ op: 'updateUser', id: 'root@pam', comment: '' }));
  await store.close();
  expect(JSON.stringify(await sqlite.sql(location, 'SELECT * FROM permtree_snapshot'))).not.toContain('KEY');
  expect((await opened(location)).engine.toConfig()).toEqual(config);
});

test('a store of format 3 opens whole, and takes commits', async () => {
  const store = await copyOf('format-3.db');
  expect(store.engine.toConfig()).toEqual(configIn('format-2-keys.json'));
  expect(await store.commit([{ op: 'addGroup', id: 'new' }])).toBe(5);
});
