// A table `docs` with a column `path`, in real SQLite and PostgreSQL, under collations that are not byte order.

import Sqlite from 'libsql';
import pg from 'pg';
import { describe, onTestFinished } from 'vitest';
import { POSTGRES_URL, postgres } from './stores.js';

const TABLES = {
  async sqlite(paths, { collation = 'NOCASE', index = 'path COLLATE BINARY' } = {}) {
    const database = new Sqlite(':memory:');
    database.exec(
      `CREATE TABLE docs (path TEXT COLLATE ${collation}, title TEXT); CREATE INDEX by_path ON docs (${index})`,
    );
    database.prepare('INSERT INTO docs (path) SELECT value FROM json_each(?)').run([JSON.stringify(paths)]);
    const query = async (text, values) => database.prepare(text).all(values);
    return {
      file: database,
      query,
      plan: async (text, values) => JSON.stringify(await query(`EXPLAIN QUERY PLAN ${text}`, values)),
    };
  },
  async postgres(paths, { collation = '"en-US-x-icu"', index = 'path COLLATE "C"' } = {}) {
    const client = new pg.Client(await postgres.place());
    await client.connect();
    onTestFinished(() => client.end());
    await client.query(`CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      CREATE TABLE docs (path text COLLATE ${collation}, title text); CREATE INDEX by_path ON docs (${index})`);
    await client.query('INSERT INTO docs (path) SELECT unnest($1::text[])', [paths]);
    await client.query('ANALYZE docs');
    const query = async (text, values) => (await client.query(text, values)).rows;
    return { client, query, plan: async (text, values) => JSON.stringify(await query(`EXPLAIN ${text}`, values)) };
  },
};

export function inEachDialect(suite) {
  describe('SQLite', () => suite('sqlite', TABLES.sqlite));
  describe.skipIf(!POSTGRES_URL)('PostgreSQL', () => suite('postgres', TABLES.postgres));
}
