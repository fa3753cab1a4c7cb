// The samples that need PostgreSQL. The pages on lists, PostgreSQL and applications quote them from here.

import { sql as drizzleSql } from 'drizzle-orm';
import { drizzle as drizzleOn } from 'drizzle-orm/node-postgres';
import { pgTable, text as textColumn } from 'drizzle-orm/pg-core';
import { Kysely, sql as kyselySql, PostgresDialect } from 'kysely';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { toSql } from '../../src/core/scope/index.js';
import { defineModel, Engine } from '../../src/index.js';
import { openStore } from '../../src/store.js';
import { SERVER_PROGRAMS } from '../store/postgres-programs.js';
import { startServer } from '../store/postgres-servers.js';

const model = defineModel({
  privileges: ['read', 'share'],
  roles: { Owner: ['read', 'share'] },
  inheritance: 'replace',
  delegation: 'share',
});

// A server of their own, since one sample names its schema.
let server: ReturnType<typeof startServer>;

/** A database with a table `docs` that holds `paths`. */
async function database(paths) {
  const url = await server.database();
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query('CREATE TABLE docs (path text)');
  await client.query('INSERT INTO docs SELECT unnest($1::text[])', [paths]);
  return { url, client };
}

describe.skipIf(!SERVER_PROGRAMS)('the samples with SQL', () => {
  beforeAll(() => {
    server = startServer();
  }, 120_000);
  afterAll(() => server.stop());

  const scope = new Engine(model, {
    users: [{ id: 'ann' }],
    entries: [{ path: '/docs/1', subject: 'ann', role: 'Owner' }],
  }).scope('ann', 'read');

  test('a scope filters a query', async () => {
    const { client } = await database(['/docs/1', '/docs/2']);

    const { text, values } = toSql(scope, { column: 'docs.path', dialect: 'postgres' });
    const query = `SELECT path FROM docs WHERE ${text} ORDER BY path LIMIT $${values.length + 1}`;
    const { rows } = await client.query(query, [...values, 50]);

    expect(rows).toEqual([{ path: '/docs/1' }]);
  });

  test('a scope filters in Drizzle and Kysely', async () => {
    const { client } = await database(['/docs/1', '/docs/2']);
    const [drizzle, docs] = [drizzleOn(client), pgTable('docs', { path: textColumn() })];
    const pool = { connect: async () => ({ query: client.query.bind(client), release() {} }) };
    const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) });

    const { strings, values } = toSql(scope, { column: 'docs.path', dialect: 'postgres' });

    const forDrizzle = drizzleSql(strings, ...values);
    const drizzleRows = await drizzle.select().from(docs).where(forDrizzle);

    const forKysely = kyselySql<boolean>(strings, ...values);
    const kyselyRows = await kysely.selectFrom('docs').selectAll().where(forKysely).execute();

    expect([drizzleRows, kyselyRows]).toEqual([[{ path: '/docs/1' }], [{ path: '/docs/1' }]]);
  });

  test('a row comes and goes together with its entry', async () => {
    const { url, client } = await database(['/docs/10']);
    const [path, caller] = ['/docs/1', { authority: { as: 'ann' } }];
    const contents = async ({ engine }) => [
      (await client.query('SELECT path FROM docs ORDER BY path')).rows.map((row) => row.path),
      engine.entries().map((entry) => entry.path),
    ];

    const store = await openStore(url, { model, schema: 'permtree' });

    await store.commit([{ op: 'addUser', id: 'ann' }]);
    await store.commit([{ op: 'grant', path, subject: 'ann', role: 'Owner' }], {
      alongside: (client) => client.query('INSERT INTO docs (path) VALUES ($1)', [path]),
    });

    onTestFinished(() => store.close());
    expect(await contents(store)).toEqual([[path, '/docs/10'], [path]]);

    await store.commit([{ op: 'removeTree', path }], {
      ...caller.authority,
      alongside: (client) => client.query("DELETE FROM docs WHERE starts_with(path || '/', $1)", [`${path}/`]),
    });

    expect(await contents(store)).toEqual([['/docs/10'], []]);
  });
});
