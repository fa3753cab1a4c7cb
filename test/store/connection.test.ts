// What a store on PostgreSQL does when its network fails. A relay on loopback stands for the network.

import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../../src/store/index.js';
import { opened, POSTGRES_URL, postgres, rejection } from '../support/stores.js';

const JOE = { op: 'addUser', id: 'joe@pve' };

async function relayTo(location) {
  const url = new URL(location);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const relay = { down: false, atCommit: undefined, cut };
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

  test('an error names the server and not the password', async () => {
    const url = new URL(await postgres.place());
    url.password = 'hunter22';
    url.pathname = '/missing';
    const message = await rejection(openStore(url.href));
    expect(message).toContain(`store-unavailable: cannot use the store postgres://${url.host}/missing: `);
    expect(message).not.toContain('hunter22');
  });
});
