import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import pg from 'pg';
import { describe, onTestFinished } from 'vitest';
import { openStore } from '../../src/store.js';

export const POSTGRES_URL = process.env.PERMTREE_POSTGRES;

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `place()` is an empty location that goes with the test. `sql` works on one behind the store's back. */
export const sqlite = {
  name: 'SQLite',
  place: async () => join(tempFolder(), 'permtree.db'),
  async sql(location, text) {
    const database = new Sqlite(location, { timeout: 5000 });
    try {
      return text.startsWith('SELECT') ? database.prepare(text).all() : database.exec(text);
    } finally {
      database.close();
    }
  },
};

export const postgres = {
  name: 'PostgreSQL',
  async place() {
    const schema = `test_${randomUUID().replaceAll('-', '')}`;
    await postgres.sql(POSTGRES_URL, `CREATE SCHEMA ${schema}`);
    onTestFinished(() => postgres.sql(POSTGRES_URL, `DROP SCHEMA ${schema} CASCADE`));
    const url = new URL(POSTGRES_URL);
    url.searchParams.set('options', `-csearch_path=${schema}`);
    url.searchParams.set('application_name', schema);
    return url.href;
  },
  async sql(location, text) {
    const client = new pg.Client(location);
    await client.connect();
    try {
      return (await client.query(text)).rows;
    } finally {
      await client.end();
    }
  },
};

export function onEachDatabase(suite) {
  describe(sqlite.name, () => suite(sqlite));
  describe.skipIf(!POSTGRES_URL)(postgres.name, () => suite(postgres));
}

export async function opened(location, options) {
  const store = await openStore(location, options);
  onTestFinished(() => store.close());
  return store;
}

/** The code and message with which `promise` rejects. */
export const rejection = (promise) =>
  promise.then(
    () => 'nothing was thrown',
    (error) => `${error.code}: ${error.message}`,
  );
