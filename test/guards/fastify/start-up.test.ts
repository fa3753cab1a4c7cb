import { resolve } from 'node:path';
import cors from '@fastify/cors';
import serveStatic from '@fastify/static';
import { describe, expect, test } from 'vitest';
import { bareApp, guard, guardedApp, needs, object, POWER, ran, serve, statuses, world } from './apps.js';

test.each([
  [{}, 'it declares no permissions'],
  [{ config: { permission: POWER } }, 'it declares no permissions'],
  [needs({ chek: POWER.check }), "permissions: unknown field 'chek'"],
  [needs({ check: ['and'] }), "check: 'and' needs at least one operand"],
  [needs({ check: ['perm', '/', ['VM.Adit']] }), "check[2][0]: unknown privilege 'VM.Adit'"],
  [
    needs({ check: ['perm', '/vms/{vmId}', ['VM.Audit']] }),
    "its check uses 'vmId', which is not in its URL, nor in its query or body schema; did you mean 'vmid'?",
  ],
  [needs({ check: ['perm', '/vms/{id}', ['VM.Audit']] }, { params: object({ id: {} }) }), "its check uses 'id'"],
  [needs({ check: ['perm', '/', ['VM.Audit'], 'require_param', 'pool'] }), "its check uses 'pool'"],
  [needs({ check: ['userid-param', 'self'] }), "its check uses 'userid'"],
  [needs({ user: 'all', ...POWER }), "it has both a check and user: 'all'"],
])('%j stops start-up', async (options, message) => {
  const app = await guardedApp();
  app.post('/vms/:vmid', options, ran);
  await expect(app.ready()).rejects.toThrow(`POST /vms/:vmid: ${message}`);
});

test('an optional URL parameter cannot be relied on', async () => {
  const app = await guardedApp();
  app.post('/vms/:vmid?', needs(POWER), ran);
  await expect(app.ready()).rejects.toThrow("POST /vms/:vmid?: its check uses 'vmid', which its URL may leave out");
});

test('one error names every route at fault, wherever and whenever it was added', async () => {
  const app = bareApp();
  app.get('/before', ran);
  await app.register(async (child) => child.put('/route', ran), { prefix: '/earlier-child' });
  await guard(app);
  app.head('/head', ran);
  app.register(async (child) => child.register(async (inner) => inner.post('/route', ran)), { prefix: '/later-child' });
  const { message } = await app.ready().catch((error) => error);
  expect(
    message
      .split('\n')
      .map((line) => line.split(':')[0])
      .sort(),
  ).toEqual(['GET /before', 'HEAD /head', 'POST /later-child/route', 'PUT /earlier-child/route']);
});

test('declared routes are guarded wherever and whenever they were added, with their HEAD routes', async () => {
  const app = bareApp();
  app.get('/before/:vmid', needs(POWER), ran);
  await app.register(async (child) => child.get('/', needs(POWER), ran), { prefix: '/child/:vmid' });
  guard(app);
  app.route({ method: ['GET', 'PUT'], url: '/unawaited/:vmid', ...needs(POWER), handler: ran });
  const call = await serve(app);
  for (const line of ['GET /before/N', 'HEAD /before/N', 'GET /child/N', 'HEAD /child/N/', 'PUT /unawaited/N']) {
    const [allowed, denied] = [line.replace('N', 101), line.replace('N', 100)];
    expect(await statuses(call('joe@pve', allowed), call('joe@pve', denied), call(undefined, allowed))).toEqual([
      200, 403, 401,
    ]);
  }
});

describe('registered in a child scope', () => {
  const withOuter = (options) => {
    const app = bareApp();
    app.get('/outer/:vmid', options, ran);
    for (const prefix of ['/a', '/b']) {
      app.register(
        async (child) => {
          guard(child);
          child.get('/:vmid', needs(POWER), ran);
        },
        { prefix },
      );
    }
    return app;
  };

  test('it refuses a route outside that expects a guard, or says nothing', async () => {
    await expect(withOuter(needs(POWER)).ready()).rejects.toThrow("GET /outer/:vmid: it lies outside permtree's scope");
    await expect(withOuter({}).ready()).rejects.toThrow('GET /outer/:vmid: it declares no permissions');
  });

  test('it refuses a second registration further out, even a later one', async () => {
    const app = withOuter(needs(POWER));
    await guard(app);
    await expect(app.ready()).rejects.toThrow('permtree already guards this scope');
  });

  test('it accepts one that is open to the world', async () => {
    const call = await serve(withOuter(needs({ user: 'world' })));
    expect(
      await statuses(call(undefined, 'GET /outer/1'), call(undefined, 'GET /a/101'), call('joe@pve', 'GET /b/100')),
    ).toEqual([200, 401, 403]);
  });
});

describe('prefixes', () => {
  test("cover other plugins' routes, and a route's own declaration wins", async () => {
    const app = bareApp();
    await app.register(cors);
    await guard(app, {
      prefixes: { 'OPTIONS *': { user: 'world' }, '/files/': { user: 'all' }, 'GET /files/public': { user: 'world' } },
    });
    app.register(serveStatic, { root: resolve('examples'), prefix: '/files/' });
    app.get('/files/secret', needs({ user: 'root' }), ran);
    app.route({ method: ['GET', 'POST'], url: '/files/public', handler: ran });
    const call = await serve(app);
    expect(await statuses(call('joe@pve', 'GET /files/user.cfg'), call(undefined, 'GET /files/user.cfg'))).toEqual([
      200, 401,
    ]);
    expect(await statuses(call(undefined, 'GET /files/public'), call(undefined, 'POST /files/public'))).toEqual([
      200, 401,
    ]);
    expect(await statuses(call('joe@pve', 'GET /files/secret'))).toEqual([403]);
  });

  test('do not hide a misplaced declaration', async () => {
    const app = await guardedApp({ prefixes: { '/docs': { user: 'world' } } });
    expect(() => app.get('/docs/a', { permissions: POWER }, ran)).toThrow(
      "GET /docs/a: 'permissions' belongs inside 'config'",
    );
    app.get('/docs/b', { config: { permission: POWER } }, ran);
    await expect(app.ready()).rejects.toThrow('GET /docs/b: it declares no permissions, but has config.permission');
  });

  test.each(['/docs', '/'])('%s does not cover /docs-admin', async (prefix) => {
    const app = await guardedApp({ prefixes: { [prefix]: { user: 'world' } } });
    app.get('/docs-admin', ran);
    await expect(app.ready()).rejects.toThrow('GET /docs-admin: it declares no permissions');
  });
});

test.each([
  [{ engine: undefined }, "give either 'engine' or 'store'"],
  [{ store: { engine: world() } }, "give either 'engine' or 'store'"],
  [{ engine: {} }, "'engine' must be an Engine"],
  [{ authenticate: undefined }, "'authenticate' is missing"],
  [{ onDecison: () => {} }, "did you mean 'onDecision'?"],
  [{ prefixes: { docs: { user: 'world' } } }, "prefixes['docs']: expected a URL"],
  [{ prefixes: { '/docs': 'world' } }, "prefixes['/docs']: permissions: expected an object"],
])('bad options stop start-up: %#', async (options, message) => {
  await expect(guardedApp(options)).rejects.toThrow(message);
});
