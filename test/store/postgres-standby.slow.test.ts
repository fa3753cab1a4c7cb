// A store trusts only the primary, however it is led elsewhere.

import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { open } from '../../src/store/open.js';
import { openStore } from '../../src/store.js';
import { opened, postgres, rejection } from '../support/stores.js';
import { PGBOUNCER, SERVER_PROGRAMS } from './postgres-programs.js';
import { changed, freePort, startPooler, startServer } from './postgres-servers.js';

const JOE = { op: 'addUser', id: 'joe@pve' };
const AUDITOR = { path: '/vms', subject: 'joe@pve', role: 'PVEAuditor' };
const REFUSAL = /^store-unavailable: .* it is a standby server/;

const hostOf = (url) => new URL(url).host;
const listing = (location, hosts) => location.replace(hostOf(location), hosts.join());

describe.skipIf(!SERVER_PROGRAMS)('a primary and a standby', () => {
  let primary: ReturnType<typeof startServer>;
  beforeAll(() => {
    primary = startServer();
  }, 120_000);
  afterAll(() => primary.stop());

  /** A store in which joe is an auditor, and a standby that hears of nothing later. */
  async function lagging() {
    const location = await primary.database();
    const writer = await opened(location);
    await writer.commit([JOE, { op: 'grant', ...AUDITOR }]);
    const standby = startServer(primary);
    onTestFinished(() => standby.stop());
    await postgres.sql(standby.url, 'SELECT pg_wal_replay_pause()');
    return { location, writer, copy: changed(location, { host: hostOf(standby.url) }) };
  }

  test.skipIf(!PGBOUNCER)('a follower goes stale when its pooler turns to the standby, and recovers', async () => {
    const { location, writer, copy } = await lagging();
    const pooler = await startPooler(location);
    const errors = [];
    const follower = await opened(pooler.url, { maxStaleness: 400, onError: (error) => errors.push(error.message) });
    await pooler.pointAt(copy);
    await writer.commit([{ op: 'revoke', ...AUDITOR }]);
    await vi.waitFor(
      () => expect([follower.stale, errors.at(-1)]).toEqual([true, expect.stringMatching('standby')]),
      10_000,
    );

    await pooler.pointAt(location);
    await vi.waitUntil(() => !follower.stale, 10_000);
    expect(follower.engine.can('joe@pve', '/vms/100', 'VM.Audit')).toBe(false);
  });

  test.skipIf(!PGBOUNCER)('a commit that changes nothing, and the log, do not take the word of a standby', async () => {
    const { location, copy } = await lagging();
    const pooler = await startPooler(location);
    const store = await open(pooler.url, {}, false);
    onTestFinished(() => store.close());
    expect(await store.commit([{ op: 'addGroup', id: 'ops' }])).toBe(2);
    await pooler.pointAt(copy);
    expect(await rejection(store.commit([]))).toMatch(REFUSAL);
    expect(await rejection(store.log())).toMatch(REFUSAL);
  });

  test('a list of hosts leads to the primary, and an error has the cause for each', async () => {
    const { location, copy } = await lagging();
    const [dead, standby] = [`127.0.0.1:${await freePort()}`, hostOf(copy)];
    const store = await opened(listing(location, [dead, standby, hostOf(location)]));
    expect(await store.commit([{ op: 'revoke', ...AUDITOR }])).toBe(2);

    expect(await rejection(openStore(copy))).toMatch(REFUSAL);
    const message = await rejection(openStore(listing(location, [dead, standby])));
    expect(message).toContain(`at ${dead}, connect ECONNREFUSED ${dead}; at ${standby}, it is a standby server`);
    expect(message).not.toContain(new URL(location).password);
  });

  test('a store with a list of hosts follows a failover', async () => {
    const { location, copy } = await lagging();
    const store = await opened(
      `${listing(location, [hostOf(location), hostOf(copy)])}?target_session_attrs=read-write`,
    );
    const name = new URL(location).pathname.slice(1);
    await postgres.sql(copy, 'SELECT pg_promote()');
    await postgres.sql(primary.url, `ALTER DATABASE ${name} SET default_transaction_read_only = on`);
    await postgres.sql(
      primary.url,
      `SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity WHERE datname = '${name}'`,
    );
    expect(await store.commit([{ op: 'revoke', ...AUDITOR }])).toBe(2);
    expect(await postgres.sql(copy, 'SELECT revision FROM permtree_store')).toEqual([{ revision: '2' }]);
  });
});
