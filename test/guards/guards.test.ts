// What holds for every guard.

import { describe, expect, test } from 'vitest';
import { inScope } from '../../src/core/scope/index.js';
import { opened } from '../support/stores.js';
import { tenants } from '../support/tenants.js';
import { POWER, statuses, world } from './fastify/apps.js';
import { FRAMEWORKS } from './frameworks.js';

const START = { line: 'POST /vms/:vmid/start', permissions: POWER };
const deny = (conditions) => ({
  op: 'addPolicy',
  id: 'p',
  effect: 'deny',
  subjects: ['*'],
  privileges: ['VM.*'],
  paths: ['/vms/**'],
  conditions,
});

describe.each(FRAMEWORKS)('%s', (_, build) => {
  const serve = (routes, options) => build({ engine: world(), authenticate: (from) => from, ...options }, routes);

  test.each([
    ['joe@pve', 101, 200],
    ['joe@pve', 100, 403],
    ['joe@pve!monitor', 101, 403],
    ['root@pam', 100, 200],
    [undefined, 101, 401],
    ['nobody@pve', 101, 401],
    ['off@pve', 101, 401],
    ['old@pve', 101, 401],
  ])('%s starting %i gets %i', async (from, vmid, status) => {
    const call = await serve([START]);
    expect((await call(from, `POST /vms/${vmid}/start`)).status).toBe(status);
  });

  test('a refusal says what is missing, and the handler does not run', async () => {
    let runs = 0;
    const call = await serve([{ ...START, handler: () => ++runs }]);
    expect((await call('joe@pve', 'POST /vms/100/start')).text).toContain('(/vms/100, VM.PowerMgmt)');
    expect(runs).toBe(0);
  });

  test.each([
    [{ user: 'world' }, [200, 200, 200, 200]],
    [{ user: 'all' }, [401, 200, 200, 200]],
    [{ user: 'all', allowtoken: false }, [401, 200, 403, 200]],
    [{ user: 'root' }, [401, 403, 403, 200]],
  ])('%j admits nobody, a user, a token and root as %j', async (permissions, expected) => {
    const call = await serve([{ line: 'GET /it', permissions }]);
    const callers = [undefined, 'joe@pve', 'root@pam!ci', 'root@pam'];
    expect(await statuses(...callers.map((from) => call(from, 'GET /it')))).toEqual(expected);
  });

  test.each(['0100', '100%2F', '..%2F..%2Fpool%2Fdev', '101%2F..%2F100', '%20100', '1e2', '100%00', '+100'])(
    'the id %s, which could steer the check, is refused',
    async (vmid) => {
      const call = await serve([START]);
      expect((await call('joe@pve', `POST /vms/${vmid}/start`)).status).toBe(403);
    },
  );

  test.each([
    ['POST /vms/101/start?vmid=101', { vmid: 101 }, 200],
    ['POST /vms/101/start?vmid=100', undefined, 400],
    ['POST /vms/101/start?vmid=101&vmid=100', undefined, 400],
    ['POST /vms/101/start?%76mid=100', undefined, 400],
    ['POST /vms/101/start', { vmid: 100 }, 400],
    ['POST /vms/100/start?vmid=101', { vmid: 101 }, 403],
    ['GET /find?vmid=101', undefined, 200],
    ['GET /find?vmid=100', undefined, 403],
    ['GET /find?vmid=101&vmid=100', undefined, 403],
    ['GET /find?vmid=', undefined, 403],
    ['POST /make', { vmid: 101 }, 200],
    ['POST /make', { vmid: 100 }, 403],
    ['POST /make', { vmid: null }, 403],
    ['POST /make', { vmid: [101] }, 403],
    ['POST /make?vmid=100', { vmid: 101 }, 400],
    ['POST /make?vmid=101', {}, 400],
    ['POST /make', [{ vmid: 101 }], 400],
  ])('%s with %j gets %i', async (line, body, status) => {
    const call = await serve([
      START,
      { line: 'GET /find', permissions: POWER, sources: { query: ['vmid'] } },
      { line: 'POST /make', permissions: POWER, sources: { body: ['vmid'] } },
    ]);
    expect((await call('joe@pve', line, body)).status).toBe(status);
  });

  test('a parameter that is absent does not inherit from /vms, unless the route calls it optional', async () => {
    const call = await serve([
      { line: 'GET /needed', permissions: POWER, sources: { query: ['vmid'] } },
      { line: 'GET /maybe', permissions: POWER, sources: { query: ['vmid'], optional: ['vmid'] } },
    ]);
    const [needed, maybe] = await statuses(call('joe@pve', 'GET /needed'), call('joe@pve', 'GET /maybe'));
    // Fastify's validation answers before the guard does.
    expect([needed, maybe]).toEqual([build.name === 'onFastify' ? 400 : 403, 200]);
  });

  test('a body of text cannot hide an optional parameter', async () => {
    const call = await serve([
      { line: 'POST /make', permissions: POWER, sources: { body: ['vmid'], optional: ['vmid'] } },
    ]);
    expect((await call('joe@pve', 'POST /make', '{"vmid":100}', { 'content-type': 'text/plain' })).status).toBe(400);
  });

  test('the caller filters, lists and asserts, and has an authority', async () => {
    const all = { user: 'all' };
    const describeCaller = (caller) => [
      caller.subject,
      caller.can('/vms/100', 'VM.Audit'),
      caller.filter([100, 101], 'VM.Audit', (vmid) => `/vms/${vmid}`),
      ['/vms/100', '/vms/7'].map((path) => inScope(caller.scope('VM.Audit'), path)),
      caller.authority,
    ];
    const call = await serve([
      { line: 'GET /me', permissions: all, handler: describeCaller },
      { line: 'GET /asserting', permissions: all, handler: (caller) => caller.assert('/vms/100', 'VM.Audit') },
    ]);
    const { text } = await call('joe@pve', 'GET /me');
    expect(JSON.parse(text)).toEqual(['joe@pve', false, [101], [false, true], { as: 'joe@pve' }]);
    expect((await call('joe@pve', 'GET /asserting')).status).toBe(403);
  });

  test('a caller may be described, by an asynchronous authenticate, and any text may be an id', async () => {
    const engine = tenants(['@staff Viewer /orgs/M~FCller'], { groups: [{ id: 'staff' }] });
    const call = await serve([{ line: 'GET /orgs/:org', permissions: { check: ['perm', '/orgs/{org}', ['read']] } }], {
      engine,
      authenticate: async (from) => ({ id: 'zoe', groups: [from] }),
    });
    const calls = [
      call('staff', 'GET /orgs/M%C3%BCller'),
      call('other', 'GET /orgs/M%C3%BCller'),
      call('staff', 'GET /orgs/M~FCller'),
    ];
    expect(await statuses(...calls)).toEqual([200, 403, 403]);
  });

  test('the audit hook sees each decision once, and fails the request if it throws', async () => {
    const events = [];
    const route = { ...START, handler: (caller) => caller.can('/', 'Sys.Audit') };
    const call = await serve([route], { onDecision: (event) => void events.push(event) });
    for (const [from, vmid] of [
      ['joe@pve', 101],
      ['joe@pve', 100],
      ['off@pve', 101],
    ])
      await call(from, `POST /vms/${vmid}/start`);
    expect(events).toMatchObject([
      { kind: 'route', subject: 'joe@pve', allowed: true, params: { vmid: '101' } },
      { kind: 'can', subject: 'joe@pve', allowed: false, path: '/' },
      { kind: 'route', allowed: false, refusal: { missing: [{ path: '/vms/100', privilege: 'VM.PowerMgmt' }] } },
      { kind: 'route', subject: 'off@pve', allowed: false, refusal: { reason: 'unauthenticated' } },
    ]);
    const failing = await serve([START], { onDecision: () => JSON.parse('') });
    expect((await failing('joe@pve', 'POST /vms/101/start')).status).toBe(500);
  });

  test.each([undefined, 'route', 'router', null, new Error('down')])(
    'an authenticate that throws %s fails the request',
    async (thrown) => {
      const call = await serve([START], { authenticate: () => Promise.reject(thrown) });
      expect((await call('joe@pve', 'POST /vms/101/start')).status).toBe(500);
    },
  );

  test("a guard that is given only a store's engine also knows when that is stale", async () => {
    const store = await opened(':memory:');
    const call = await serve([START], { engine: store.engine });
    expect((await call('root@pam', 'POST /vms/100/start')).status).toBe(200);
    await store.close();
    expect((await call('root@pam', 'POST /vms/100/start')).status).toBe(503);
  });

  test('a stale store gives 503, but for a route that is open to the world', async () => {
    const store = { engine: world(), stale: true };
    const open = { line: 'GET /open', permissions: { user: 'world' }, handler: ({ subject }) => subject ?? 'nobody' };
    const call = await serve([START, open], { engine: undefined, store });
    expect(await call('joe@pve', 'POST /vms/101/start')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
    });
    expect((await call('joe@pve', 'GET /open')).text).toBe('"nobody"');
    store.stale = false;
    expect((await call('joe@pve', 'POST /vms/101/start')).status).toBe(200);
  });

  test.each([
    [{ ip: { except: ['127.0.0.0/8'] } }, undefined, 200],
    [{ ip: { except: ['10.0.0.0/8'] } }, undefined, 403],
    [{ mfa: false }, () => true, 200],
    [{ mfa: false }, () => false, 403],
    [{ mfa: false }, undefined, 403],
  ])('a deny for %j, with mfa %s, gives %i whatever address is claimed', async (conditions, mfa, status) => {
    const engine = world();
    engine.apply([deny(conditions)]);
    const call = await serve([START], { engine, mfa });
    expect((await call('joe@pve', 'POST /vms/101/start', undefined, { 'x-forwarded-for': '10.0.0.1' })).status).toBe(
      status,
    );
  });

  test.each([
    [{ line: 'GET /forgotten' }, /GET \/forgotten: .*(?:no permissions|no guard)/],
    [{ line: 'GET /vms/:id', permissions: POWER }, /GET \/vms\/:id: its check uses 'vmid', which is not in its/],
    [{ line: 'GET /it', permissions: { check: ['perm', '/', ['VM.Adit']] } }, /unknown privilege 'VM.Adit'/],
    [{ line: 'GET /it', permissions: { check: ['prem', '/', ['VM.Audit']] } }, /'prem'/],
    [{ line: 'GET /it', permissions: { user: 'all', ...POWER } }, /both a check and user/],
  ])('%j stops start-up', async (route, message) => {
    await expect(serve([START, route])).rejects.toThrow(message);
  });

  test('so do options that name no engine, or two', async () => {
    await expect(serve([], { engine: undefined })).rejects.toThrow("give either 'engine' or 'store'");
    await expect(serve([], { store: { engine: world() } })).rejects.toThrow("give either 'engine' or 'store'");
  });
});
