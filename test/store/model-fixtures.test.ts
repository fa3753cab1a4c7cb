// A store of each model in formats 1 and 2, with a snapshot, many kinds of change after it, and credentials. Commit 9a45c7a
// wrote those of format 1, and release 5586db0 then ran verbs on them. That release also wrote those of format 2. Beside
// each store is what the code that made it read from it. They are never made anew.

import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findInstallation } from '../../src/system-api/installation.js';
import { onEachDatabase, opened, sqlite } from '../support/stores.js';

const SYSTEMS = ['opennebula', 'ovirt', 'vergeos', 'openidcs'];
const MODELS = ['own', 'proxmox', 'proxmox8', ...SYSTEMS];
const FIXTURES = [
  ...MODELS.map((model) => `format-1-${model}`),
  ...MODELS.map((model) => `format-2-${model}`),
  ...SYSTEMS.map((system) => `format-2-${system}-no-world`),
];
const TABLES = ['permtree_store', 'permtree_log', 'permtree_snapshot', 'permtree_credentials'];
const OFFICE = { mfa: true, ip: '10.0.0.1', time: Date.UTC(2025, 0, 6, 12) };

const fileOf = (name, extension) => `test/store/fixtures/models/${name}.${extension}`;

function readRecord(name) {
  const lines = readFileSync(fileOf(name, 'jsonl'), 'utf8').trim().split('\n');
  return Object.fromEntries(lines.map((line) => JSON.parse(line)));
}

/** PostgreSQL has the same tables as SQLite, so it is given the fixture's rows. */
async function place(database, name) {
  const file = await sqlite.place();
  copyFileSync(fileOf(name, 'db'), file);
  if (database === sqlite) return file;
  const literal = (value) => `'${String(value).replaceAll("'", "''")}'`;
  const schema = await sqlite.sql(file, 'SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL');
  const statements = schema.map(({ sql }) => sql);
  for (const table of TABLES) {
    for (const row of await sqlite.sql(file, `SELECT * FROM ${table}`))
      statements.push(`INSERT INTO ${table} VALUES (${Object.values(row).map(literal)})`);
  }
  const location = await database.place();
  await database.sql(location, statements.join(';'));
  return location;
}

async function readContents(store, paths) {
  const { engine, replica } = store;
  const answers = paths.flatMap((path) => engine.model.privileges.map((each) => engine.whoCan(path, each, OFFICE)));
  const digest = createHash('sha256').update(JSON.stringify(answers)).digest('hex');
  return {
    model: engine.model.name,
    config: engine.toConfig(),
    world: findInstallation(replica.view)?.toWorld(),
    log: await store.log(),
    hashes: Object.fromEntries(replica.hashes),
    answers: { paths, allowed: answers.flat().length, digest },
  };
}

onEachDatabase((database) =>
  describe.each(FIXTURES)('%s', (name) => {
    const recorded = readRecord(name);
    const { paths } = recorded.answers;

    test('opens whole, takes a write, and opens again', async () => {
      const location = await place(database, name);
      const store = await opened(location);
      expect(await readContents(store, paths)).toEqual(recorded);

      const token = Object.keys(recorded.hashes)
        .find((subject) => subject.endsWith('!ci'))
        .replace('!ci', '!new');
      const { secret, revision } = await store.createToken(token);
      expect(revision).toBe(recorded.log.length + 1);
      expect(await database.sql(location, 'SELECT format FROM permtree_store')).toEqual([{ format: 2 }]);

      const reopened = await opened(location);
      const { config, world, log, hashes } = await readContents(reopened, paths);
      expect({ ...config, tokens: config.tokens.filter(({ id }) => id !== token) }).toEqual(recorded.config);
      expect(world).toEqual(recorded.world);
      expect(log.slice(0, -1)).toEqual(recorded.log);
      expect(hashes).toEqual({ ...recorded.hashes, [token]: expect.any(String) });
      expect(await reopened.verifyToken(token, secret)).toBe(true);
    });
  }),
);

test.each(FIXTURES)('reading %s changes no byte', async (name) => {
  const location = await place(sqlite, name);
  const store = await opened(location);
  await store.log();
  await store.close();
  expect(readFileSync(location).equals(readFileSync(fileOf(name, 'db')))).toBe(true);
});
