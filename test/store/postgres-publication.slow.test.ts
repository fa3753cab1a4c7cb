// A store goes on committing in a database that is published for logical replication.

import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { proxmox } from '../../src/index.js';
import { opened, postgres, rejection } from '../support/stores.js';
import { SERVER_PROGRAMS } from './postgres-programs.js';
import { changed, startServer } from './postgres-servers.js';

const JOE = { op: 'addUser', id: 'joe@pve' };
const PUBLISH = 'CREATE PUBLICATION everything FOR ALL TABLES';

const identityAt = async (location) =>
  (await postgres.sql(location, "SELECT relreplident FROM pg_class WHERE relname = 'permtree_store'"))[0].relreplident;

describe.skipIf(!SERVER_PROGRAMS)('a publication of all tables', () => {
  let server: ReturnType<typeof startServer>;
  beforeAll(() => {
    server = startServer();
    server.restartWith('wal_level = logical');
  }, 120_000);
  afterAll(() => server.stop());

  /** A store whose `permtree_store` has no replica identity, as the first stores were made. */
  async function unidentified(changes = []) {
    const location = await server.database();
    await (await opened(location)).commit(changes);
    await postgres.sql(location, 'ALTER TABLE permtree_store REPLICA IDENTITY DEFAULT');
    return location;
  }

  test('does not stop a store from being made, and a new store is ready for one', async () => {
    const [published, plain] = [await server.database(), await server.database()];
    await postgres.sql(published, PUBLISH);
    expect(await (await opened(published)).commit([JOE])).toBe(1);
    await opened(plain);
    expect(await identityAt(plain)).toBe('f');
  });

  test('does not stop a store that is already open, and a table that is not published is left alone', async () => {
    const location = await unidentified();
    const store = await opened(location, { create: false });
    await postgres.sql(location, 'CREATE PUBLICATION history FOR TABLE permtree_log');
    expect([await store.commit([JOE]), await identityAt(location)]).toEqual([1, 'd']);
    await postgres.sql(location, PUBLISH);
    expect(await store.commit([{ op: 'addGroup', id: 'ops' }])).toBe(2);
  });

  test('does not stop the migration of format 1', async () => {
    const location = await unidentified();
    await postgres.sql(location, 'UPDATE permtree_store SET format = 1');
    await postgres.sql(location, PUBLISH);
    expect(await (await opened(location)).commit([JOE])).toBe(1);
    expect(await postgres.sql(location, 'SELECT format FROM permtree_store')).toEqual([{ format: 2 }]);
  });

  test('does not stop a change to any table', async () => {
    const location = await unidentified();
    const strip = ['snapshot', 'credentials'].map((name) => `ALTER TABLE permtree_${name} REPLICA IDENTITY NOTHING`);
    await postgres.sql(location, [...strip, PUBLISH].join(';'));
    const store = await opened(location);
    expect(await store.replace({ model: proxmox, config: {} })).toBe(1);
    await postgres.sql(location, 'DELETE FROM permtree_credentials');
  });

  test('does not stop a new snapshot', async () => {
    const location = await unidentified(Array.from({ length: 1000 }, (_, n) => ({ op: 'addGroup', id: `g${n}` })));
    await postgres.sql(location, PUBLISH);
    await opened(location);
    expect(await postgres.sql(location, 'SELECT snapshot_revision AS at FROM permtree_store')).toEqual([{ at: '1' }]);
  });

  test('does not make a reader write', async () => {
    const location = await unidentified([JOE]);
    await postgres.sql(location, PUBLISH);
    const store = await opened(location, { create: false });
    expect([(await store.log()).length, await identityAt(location)]).toEqual([1, 'd']);
  });

  test('tells a role that does not own the table what to run', async () => {
    const location = await unidentified();
    await postgres.sql(
      location,
      "CREATE ROLE app LOGIN PASSWORD 'hunter22'; GRANT ALL ON ALL TABLES IN SCHEMA public TO app",
    );
    const store = await opened(changed(location, { username: 'app', password: 'hunter22' }));
    expect(await store.commit([JOE])).toBe(1);
    await postgres.sql(location, PUBLISH);
    const commit = () => store.commit([{ op: 'addGroup', id: 'ops' }]);
    const [, statement] = (await rejection(commit())).split("; as the table's owner, run: ");
    expect(statement).toBe('ALTER TABLE public.permtree_store REPLICA IDENTITY FULL');
    await postgres.sql(location, statement);
    expect(await commit()).toBe(2);
  });

  test('does not keep readers waiting behind a backup', async () => {
    const location = await unidentified();
    await postgres.sql(location, PUBLISH);
    const store = await opened(location);
    const backup = new pg.Client(location);
    await backup.connect();
    onTestFinished(() => backup.end());
    await backup.query('BEGIN; LOCK permtree_store IN ACCESS SHARE MODE');
    expect(await rejection(store.commit([JOE]))).toMatch(/^store-unavailable: .* must wait for any backup/);
    expect(store.stale).toBe(false);
    await backup.query('COMMIT');
    expect(await store.commit([JOE])).toBe(1);
  });

  test('brings commits to a subscriber whose tables were made without an identity', async () => {
    const [source, copy] = [await unidentified(), await unidentified()];
    await postgres.sql(copy, 'TRUNCATE permtree_store, permtree_log, permtree_snapshot');
    await postgres.sql(source, PUBLISH);
    // A subscription cannot make its own slot in the same cluster.
    await postgres.sql(source, "SELECT pg_create_logical_replication_slot('mirror', 'pgoutput')");
    await postgres.sql(
      copy,
      `CREATE SUBSCRIPTION mirror CONNECTION '${source}' PUBLICATION everything WITH (create_slot = false)`,
    );
    const reaches = (revision) =>
      vi.waitFor(async () => expect((await opened(copy, { create: false })).revision).toBe(revision), {
        timeout: 60_000,
        interval: 500,
      });
    await reaches(0);
    await (await opened(source)).commit([JOE]);
    await reaches(1);
  });
});
