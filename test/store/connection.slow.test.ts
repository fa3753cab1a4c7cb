// What a store on PostgreSQL does when its network fails. A relay on loopback stands for the network.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer, Socket } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { open } from '../../src/store/open.js';
import { Postgres } from '../../src/store/postgres.js';
import { openStore } from '../../src/store.js';
import { opened, POSTGRES_URL, postgres, rejection } from '../support/stores.js';

const JOE = { op: 'addUser', id: 'joe@pve' };

async function relayTo(location) {
  const url = new URL(location);
  // The relay reads what passes.
  url.searchParams.set('sslmode', 'disable');
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  /** As a firewall that forgets its connections: neither end hears anything more, and new ones work. */
  const forget = () => {
    for (const socket of sockets) socket.unpipe().removeAllListeners('data').pause();
  };
  const relay = { down: false, atCommit: undefined, cut, forget };
  const server = createServer((near) => {
    if (relay.down) return near.destroy();
    const far = connect(target);
    let writes = false;
    for (const socket of [near, far]) sockets.add(socket.on('error', () => {}));
    far.pipe(near);
    near.on('close', () => far.end());
    near.on('data', (bytes) => {
      writes ||= bytes.includes('INSERT');
      const fault = writes && bytes.includes('COMMIT\0') ? relay.atCommit : undefined;
      if (fault !== 'lose the request') far.write(bytes);
      if (!fault) return;
      far.unpipe(near).resume();
      near.destroy();
      Object.assign(relay, { atCommit: undefined, down: fault === 'go down' });
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    cut();
    server.close();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  return Object.assign(relay, { url: url.href });
}

describe.skipIf(!POSTGRES_URL)('PostgreSQL', () => {
  test('a store listens for commits, and is stale while cut off, and catches up', async () => {
    const location = await postgres.place();
    const relay = await relayTo(location);
    const [writer, follower] = [await opened(location), await opened(relay.url, { maxStaleness: 400 })];
    relay.down = true;
    relay.cut();
    await writer.commit([JOE]);
    await vi.waitUntil(() => follower.stale, 10_000);
    expect(follower.revision).toBe(0);
    expect(await rejection(follower.commit([{ op: 'addGroup', id: 'ops' }]))).toMatch(/^store-unavailable/);

    relay.down = false;
    await vi.waitUntil(() => !follower.stale, 10_000);
    expect(follower.revision).toBe(1);
  });

  test('a notification brings a commit without the timer', async () => {
    const location = await postgres.place();
    const writer = await opened(location);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const follower = await opened(location);
    await writer.commit([JOE]);
    for (let turn = 0; turn < 200 && follower.revision === 0; turn++) await postgres.sql(location, 'SELECT 1');
    expect(follower.revision).toBe(1);
  });

  test('a commit whose answer is lost finds out that it was made', async () => {
    const relay = await relayTo(await postgres.place());
    const store = await opened(relay.url);
    relay.atCommit = 'lose the answer';
    expect([await store.commit([JOE]), relay.atCommit, store.revision]).toEqual([1, undefined, 1]);
  });

  test('a commit that never arrives finds out that it was not', async () => {
    const relay = await relayTo(await postgres.place());
    const store = await opened(relay.url);
    relay.atCommit = 'lose the request';
    expect(await rejection(store.commit([JOE]))).toMatch(/^store-unavailable: .* nothing was changed$/);
    expect(await store.commit([JOE])).toBe(1);
  });

  test('a commit that cannot find out says so', async () => {
    const relay = await relayTo(await postgres.place());
    const store = await opened(relay.url);
    relay.atCommit = 'go down';
    expect(await rejection(store.commit([JOE]))).toMatch(/^uncertain-commit: .* its log shows whether/);
  });

  test('a follower whose connection goes silent gets the next commit, and is never stale', async () => {
    const location = await postgres.place();
    const relay = await relayTo(location);
    const errors = [];
    const [writer, follower] = [await opened(location), await opened(relay.url, { onError: (e) => errors.push(e) })];
    relay.forget();
    await writer.commit([JOE]);
    await vi.waitUntil(() => follower.stale || follower.revision === 1, 60_000);
    expect([follower.stale, follower.revision, errors]).toEqual([false, 1, []]);
  });

  test('a commit gives a silent connection far less time than it gives the lock', async () => {
    const relay = await relayTo(await postgres.place());
    const store = await open(relay.url, {}, false);
    onTestFinished(() => store.close());
    relay.forget();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const committed = store.commit([JOE]);
    while (vi.getTimerCount() === 0) await new Promise(setImmediate);
    // No timer is left once the wait is given up, since the new connection starts in a later turn.
    vi.advanceTimersByTime(4000);
    const waiting = vi.getTimerCount();
    vi.runAllTimers();
    vi.useRealTimers();
    expect([waiting, await committed]).toEqual([0, 1]);
  });

  test('a commit that waits for the lock is not taken for silent', async () => {
    const location = await postgres.place();
    const store = await opened(location);
    const writers = `SELECT pid FROM pg_stat_activity WHERE application_name = current_setting('application_name')
      AND wait_event = 'advisory' AND now() - query_start > '2 seconds' AND backend_start < '${new Date().toISOString()}'`;
    const other = new Postgres(location, { create: false });
    onTestFinished(() => other.close());
    let committed: Promise<number> | undefined;
    await other.write(async () => {
      committed = store.commit([JOE]);
      await vi.waitUntil(async () => (await postgres.sql(location, writers)).length === 1, 20_000);
    });
    expect(await committed).toBe(1);
  });

  test('a process ends after closing a store whose connections are silent', async () => {
    const relay = await relayTo(await postgres.place());
    const script = `const store = await (await import('permtree/store')).openStore(process.argv[1]);
      process.once('message', () => store.close().then(() => process.disconnect())).send('open');`;
    const stdio = ['ignore', 'inherit', 'inherit', 'ipc'];
    const child = spawn(process.execPath, ['--input-type=module', '--eval', script, relay.url], { stdio });
    onTestFinished(() => child.kill());
    await once(child, 'message');
    relay.forget();
    child.send('close');
    await vi.waitFor(() => expect(child.exitCode).toBe(0), 30_000);
  });

  test('both connections are probed after ten seconds of quiet', async () => {
    const location = await postgres.place();
    const keepAlive = vi.spyOn(Socket.prototype, 'setKeepAlive');
    onTestFinished(() => keepAlive.mockRestore());
    await opened(location);
    expect(new Set(keepAlive.mock.calls.map(String))).toEqual(new Set(['true,10000']));
  });

  test('an error names the server and not the password', async () => {
    const url = new URL(await postgres.place());
    url.password = 'hunter22';
    url.pathname = '/missing';
    const message = await rejection(openStore(url.href));
    expect(message).toContain(`store-unavailable: cannot use the store postgres://${url.host}/missing: `);
    expect(message).not.toContain('hunter22');
  });
});
