import { expect, test, vi } from 'vitest';
import { opened, sqlite } from '../../support/stores.js';
import { guardedApp, needs, POWER, ran, world } from './apps.js';

test('while its store is stale, a guarded route answers 503, and an open one is served to nobody in particular', async () => {
  const location = await sqlite.place();
  const store = await opened(location, { maxStaleness: 1000 });
  await store.replace(({ model }) => ({ model, config: world().toConfig() }));
  const app = await guardedApp({ engine: undefined, store });
  app.get('/vms/:vmid', needs(POWER), ran);
  app.get('/me', needs({ user: 'all' }), ran);
  app.get('/open', needs({ user: 'world' }), (request) => `${request.caller.subject}`);
  app.get('/asks', needs({ user: 'world' }), (request) => request.caller.can('/vms/101', 'VM.Audit'));
  const get = (url) => app.inject({ url, headers: { from: 'joe@pve' } });
  const statuses = async () =>
    (await Promise.all(['/vms/101', '/me', '/asks'].map(get))).map((reply) => reply.statusCode);

  await sqlite.sql(location, 'UPDATE permtree_store SET format = 99');
  await vi.waitUntil(() => store.stale, 10_000);
  expect([await statuses(), (await get('/open')).body]).toEqual([[503, 503, 503], 'undefined']);
  expect((await get('/me')).headers['retry-after']).toBe('1');

  await sqlite.sql(location, 'UPDATE permtree_store SET format = 1');
  await vi.waitUntil(() => !store.stale, 10_000);
  expect([await statuses(), (await get('/open')).body]).toEqual([[200, 200, 200], 'joe@pve']);
});
