// A user's second-factor keys are kept as credentials are.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ovirt } from '../../src/systems/ovirt/index.js';
import { onEachDatabase, opened, sqlite } from '../support/stores.js';

const keysIn = ({ engine }) => engine.toConfig().users.flatMap(({ id, keys }) => (keys ? `${id} ${keys}` : []));
const groups = (count) => Array.from({ length: count }, (_, at) => ({ op: 'addGroup', id: `g${at}` }));

onEachDatabase((database) => {
  const tablesAt = async (location) => {
    const tables = ['log', 'snapshot', 'credentials'].map((name) =>
      database.sql(location, `SELECT * FROM permtree_${name}`),
    );
    return JSON.stringify(await Promise.all(tables));
  };

  test.each([
    ['a commit', (store) => store.commit([{ op: 'addUser', id: 'joe@pve', keys: 'SECRET' }])],
    ['a snapshot', (store) => store.commit([{ op: 'addUser', id: 'joe@pve', keys: 'SECRET' }, ...groups(1000)])],
    [
      'an import',
      (store) => store.replace({ model: store.engine.model, config: { users: [{ id: 'joe@pve', keys: 'SECRET' }] } }),
    ],
  ])('keys from %s reach every process but not the log, and go with their user', async (_, write) => {
    const location = await database.place();
    const [store, follower] = [await opened(location), await opened(location)];
    await follower.waitFor(await write(store));
    await store.commit([]);
    expect([store, follower, await opened(location)].map(keysIn)).toEqual(Array(3).fill(['joe@pve SECRET']));
    expect(JSON.stringify(await store.log())).not.toContain('SECRET');
    expect(await database.sql(location, 'SELECT format FROM permtree_store')).toEqual([{ format: 3 }]);

    await follower.waitFor(await store.commit(['removeUser', 'addUser'].map((op) => ({ op, id: 'joe@pve' }))));
    expect([store, follower, await opened(location)].flatMap(keysIn)).toEqual([]);
    expect(await tablesAt(location)).not.toContain('SECRET');
    if (database === sqlite) expect(readFileSync(location).includes('SECRET')).toBe(false);
  });

  test('keys that are changed or cleared leave no trace', async () => {
    const location = await database.place();
    const store = await opened(location);
    await store.commit(['ann@pve', 'joe@pve'].map((id) => ({ op: 'addUser', id, keys: 'SECRET' })));
    await store.commit([
      { op: 'updateUser', id: 'ann@pve', keys: '' },
      { op: 'updateUser', id: 'joe@pve', keys: 'other' },
    ]);
    await store.commit([{ op: 'updateUser', id: 'joe@pve', comment: 'no word of keys' }]);
    expect(keysIn(await opened(location))).toEqual(['joe@pve other']);
    expect(await tablesAt(location)).not.toContain('SECRET');
  });

  test("so it is beside another system's world", async () => {
    const location = await database.place();
    const store = await opened(location, { model: ovirt });
    await store.replace({ model: ovirt, config: {}, world: { users: [{ id: 'u1' }] } });
    await store.commit([{ op: 'updateUser', id: 'u1', keys: 'SECRET' }]);
    expect(keysIn(await opened(location))).toEqual(['u1 SECRET']);
    expect(JSON.stringify(await database.sql(location, 'SELECT * FROM permtree_log'))).not.toContain('SECRET');
  });
});
