// What an application asks of its store: tokens, upgrades, and in PostgreSQL a schema and a shared transaction.

import { drizzle } from 'drizzle-orm/node-postgres';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { defineModel } from '../../src/index.js';
import { openStore } from '../../src/store.js';
import { onEachDatabase, opened, POSTGRES_URL, postgres, rejection, sqlite } from '../support/stores.js';
import { configOf, DEFINITION, grant, model, SOON } from '../support/tenants.js';

const SHARE = [grant('bob Viewer /orgs/a')];
const newer = defineModel({
  ...DEFINITION,
  privileges: ['audit', ...DEFINITION.privileges],
  roles: { ...DEFINITION.roles, Auditor: ['audit'] },
  paths: [...DEFINITION.paths, '/reports/{id:int}'],
});

async function filled(location, options) {
  const store = await opened(location, { model, ...options });
  await store.replace({ model, config: configOf(['ann Owner /orgs/a']) });
  return store;
}

afterEach(() => vi.useRealTimers());

onEachDatabase((database) => {
  test('a token verifies in any process, by its own secret alone, which is not stored', async () => {
    const location = await database.place();
    const store = await filled(location);
    const [ci, other] = [await store.createToken('ann!ci'), await store.createToken('ann!other')];
    const second = await opened(location);
    const secrets = [ci.secret, other.secret, '', undefined];
    expect(await Promise.all(secrets.map((secret) => second.verifyToken('ann!ci', secret)))).toEqual([
      true,
      false,
      false,
      false,
    ]);
    expect(await second.verifyToken('ann', ci.secret)).toBe(false);
    expect(JSON.stringify(await database.sql(location, 'SELECT * FROM permtree_log'))).not.toContain(ci.secret);
  });

  test('a rolling deploy works in either order', async () => {
    const location = await database.place();
    const old = await filled(location);
    const { secret } = await old.createToken('ann!ci');
    const fresh = await opened(location, { model: newer, upgrade: true });
    await fresh.commit([grant('bob Auditor /reports/1')]);
    const restarted = await opened(location, { model, upgrade: true });
    expect(restarted.revision).toBe(fresh.revision);
    await fresh.waitFor(await old.commit(SHARE, { as: 'ann' }));
    for (const store of [old, fresh]) {
      expect([store.engine.can('bob', '/orgs/a', 'read'), store.engine.can('bob', '/reports/1', 'audit')]).toEqual([
        true,
        true,
      ]);
      expect(await store.verifyToken('ann!ci', secret)).toBe(true);
    }
  });

  test('processes that upgrade at once do it once', async () => {
    const location = await database.place();
    const { revision } = await filled(location);
    const stores = await Promise.all([1, 2, 3].map(() => opened(location, { model: newer, upgrade: true })));
    expect(stores.map((store) => store.revision)).toEqual(Array(3).fill(revision + 1));
  });
});

test.each([
  ['it expires', () => vi.setSystemTime(SOON * 1000)],
  ['its user is disabled', (store) => store.commit([{ op: 'updateUser', id: 'ann', enabled: false }])],
  ['its user is removed', (store) => store.commit([{ op: 'removeUser', id: 'ann' }])],
  ['it is made anew', (store) => store.commit(['removeToken', 'addToken'].map((op) => ({ op, id: 'ann!ci' })))],
  ['the store closes', (store) => store.close()],
])('a secret stops working when %s', async (_, end) => {
  const store = await filled(await sqlite.place());
  const { secret } = await store.createToken('ann!ci', { expires: SOON });
  expect(await store.verifyToken('ann!ci', secret)).toBe(true);
  await end(store);
  expect(await store.verifyToken('ann!ci', secret)).toBe(false);
});

test.each([
  [{ model: newer }, 'pass `upgrade: true`'],
  [{ model: defineModel({ ...DEFINITION, inheritance: 'cumulative' }), upgrade: true }, 'call replace'],
  [{ model: defineModel({ ...DEFINITION, paths: ['/orgs/{org}', '/new'] }), upgrade: true }, 'call replace'],
  [{ upgrade: true }, "needs the new 'model'"],
  [{ model, schema: 'permtree' }, 'PostgreSQL'],
])('opening with other options says what to do (%#)', async (options, advice) => {
  const location = await sqlite.place();
  const { revision } = await filled(location);
  expect(await rejection(openStore(location, options))).toContain(advice);
  expect((await opened(location)).revision).toBe(revision);
});

test('SQLite refuses alongside, and commits nothing', async () => {
  const store = await filled(await sqlite.place());
  expect(await rejection(store.commit(SHARE, { alongside: () => {} }))).toContain('PostgreSQL');
  expect(store.engine.entries({ subject: 'bob' })).toEqual([]);
});

describe.skipIf(!POSTGRES_URL)('alongside, with the store in a schema of its own', () => {
  const insert = (client, id = 1) => client.query('INSERT INTO docs VALUES ($1)', [id]);

  const unawaited = (...statements) => void Promise.allSettled(statements);

  async function application() {
    const location = await postgres.place();
    const schema = `Our "${new URL(location).searchParams.get('application_name')}`;
    await postgres.sql(location, 'CREATE TABLE docs (id int, UNIQUE (id) DEFERRABLE INITIALLY DEFERRED)');
    onTestFinished(() => postgres.sql(location, `DROP SCHEMA "${schema.replace('"', '""')}" CASCADE`));
    const store = await filled(location, { schema });
    const counts = async () => [
      (await postgres.sql(location, 'SELECT * FROM docs')).length,
      ...[store, await opened(location, { schema })].map(({ engine }) => engine.entries({ subject: 'bob' }).length),
    ];
    return { location, store, counts };
  }

  test('commits the row with its grant', async () => {
    const { location, store, counts } = await application();
    await store.commit(SHARE, { as: 'ann', alongside: insert });
    expect(await counts()).toEqual([1, 1, 1]);
    const tables = await postgres.sql(location, 'SELECT tablename FROM pg_tables WHERE schemaname = current_schema()');
    expect(tables).toEqual([{ tablename: 'docs' }]);
  });

  test('a client that is kept runs nothing afterwards', async () => {
    const { store, counts } = await application();
    const alongside = vi.fn((client) => drizzle(client).execute('SELECT 1'));
    await store.commit(SHARE, { alongside });
    expect(await rejection(insert(alongside.mock.calls[0][0]))).toContain('after that had returned');
    const error = await new Promise((resolve) => alongside.mock.calls[0][0].query('SELECT 1', resolve));
    expect(error.message).toContain('after that had returned');
    expect(await counts()).toEqual([0, 1, 1]);
  });

  test.each([
    ['the SQL fails', SHARE, (client) => insert(client, 'x'), 'invalid input syntax'],
    ['the function throws', SHARE, () => Promise.reject(new Error('no room')), 'no room'],
    ['it hides a failure', SHARE, (client) => insert(client, 'x').catch(() => {}), 'let a statement fail'],
    ['it rolls back', SHARE, (client) => client.query('ROLLBACK'), 'ended the transaction'],
    ['it commits', SHARE, (client) => client.query('COMMIT'), 'ended the transaction'],
    ['it commits and chains', SHARE, (client) => client.query('COMMIT AND CHAIN'), 'ended the transaction'],
    ['it rolls back and chains', SHARE, (client) => client.query('ROLLBACK AND CHAIN'), 'ended the transaction'],
    [
      'it has a transaction of its own',
      SHARE,
      (client) => drizzle(client).transaction(() => insert(client, 2)),
      'ended the',
    ],
    [
      'that transaction fails',
      SHARE,
      (client) => drizzle(client).transaction(() => insert(client, 'x')),
      'invalid input',
    ],
    [
      'it goes on after a rollback',
      SHARE,
      (client) => unawaited(client.query('ROLLBACK'), insert(client, 2)),
      'ended the',
    ],
    [
      'it goes on after a commit',
      SHARE,
      (client) => client.query('COMMIT').catch(() => insert(client, 2)),
      'ended the',
    ],
    [
      'a statement that it does not await fails',
      SHARE,
      (client) => unawaited(insert(client, 'x')),
      'let a statement fail',
    ],
    [
      'a later one would',
      SHARE,
      (client) => unawaited(insert(client, 2).then(() => insert(client, 'x'))),
      'await each one',
    ],
    ['a deferred constraint fails', SHARE, insert, 'duplicate key'],
    ['the change is invalid', [grant('zoe Viewer /orgs/a')], () => {}, "unknown user 'zoe'"],
    ['the delegate may not', [grant('bob Viewer /orgs/b')], () => {}, 'forbidden'],
  ])('leaves neither when %s, and the store goes on', async (_, changes, then, cause) => {
    const { store, counts } = await application();
    const alongside = (client) => insert(client).then(() => then(client));
    expect(await rejection(store.commit(changes, { as: 'ann', alongside }))).toContain(cause);
    expect(await counts()).toEqual([0, 0, 0]);
    await store.commit(SHARE, { alongside: insert });
    expect(await counts()).toEqual([1, 1, 1]);
  });
});
