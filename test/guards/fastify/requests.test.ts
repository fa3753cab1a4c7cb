import { once } from 'node:events';
import { connect } from 'node:net';
import formbody from '@fastify/formbody';
import { describe, expect, test, vi } from 'vitest';
import { Engine, proxmox8 } from '../../../src/index.js';
import { guardedApp, needs, object, POWER, ran, serve, statuses, world } from './apps.js';

async function serving(url, options, pluginOptions, handler = ran) {
  const app = await guardedApp(pluginOptions);
  app.post(url, options, handler);
  return serve(app);
}

test.each([
  [{ user: 'world' }, [200, 200, 200, 200, 200]],
  [{ user: 'all' }, [401, 200, 200, 200, 200]],
  [{ user: 'all', allowtoken: false }, [401, 200, 403, 403, 200]],
  [{ user: 'root' }, [401, 403, 403, 403, 200]],
  [{}, [401, 403, 403, 403, 200]],
  [POWER, [401, 200, 403, 200, 200]],
])("%j for nobody, a user, their token, root's token and root", async (permissions, expected) => {
  const call = await serving('/:vmid', needs(permissions));
  const callers = [undefined, 'joe@pve', 'joe@pve!monitor', 'root@pam!ci', 'root@pam'];
  expect(await statuses(...callers.map((from) => call(from, 'POST /101')))).toEqual(expected);
});

test("a denial has Proxmox's message, and an unknown URL is still a 404", async () => {
  const call = await serving('/:vmid', needs(POWER));
  expect(JSON.parse((await call('joe@pve', 'POST /100')).text)).toMatchObject({
    code: 'forbidden',
    message: 'Permission check failed (/vms/100, VM.PowerMgmt)',
  });
  expect(await statuses(call(undefined, 'GET /no/such'))).toEqual([404]);
});

describe('authentication', () => {
  test.each(['', 'nobody@pve', 'off@pve', 'old@pve', 'joe@pve!gone'])(
    "'%s' gets 401 before the body arrives",
    async (from) => {
      const app = await guardedApp();
      app.post('/', needs({ user: 'all' }), ran);
      await serve(app);
      const socket = connect(app.server.address().port, '127.0.0.1');
      socket.write(
        `POST / HTTP/1.1\r\nHost: x\r\nFrom: ${from}\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n`,
      );
      const [reply] = await once(socket, 'data');
      socket.destroy();
      expect(`${reply}`).toMatch(/^HTTP\/1.1 401 /);
    },
  );

  const throwing = (thrown) => () => {
    throw thrown;
  };

  test.each([
    ['throws', throwing(new Error('down')), 500],
    ['throws nothing', throwing(undefined), 500],
    ['rejects with nothing', () => Promise.reject(), 500],
    ['throws a 429', throwing(Object.assign(new Error('slow down'), { statusCode: 429 })), 429],
    ['gives another object', () => ({ name: 'root@pam' }), 500],
    ['gives groups that are no list', () => ({ id: 'joe@pve', groups: 'ops' }), 500],
    ['gives true', () => true, 401],
    ['resolves to null', async () => null, 401],
  ])('if authenticate %s, the handler does not run', async (_, authenticate, status) => {
    const handler = vi.fn(ran);
    const call = await serving('/', needs({ user: 'all' }), { authenticate }, handler);
    expect(await statuses(call(undefined, 'POST /'))).toEqual([status]);
    expect(handler).not.toHaveBeenCalled();
  });

  test('authenticate may be async', async () => {
    const call = await serving('/:vmid', needs(POWER), { authenticate: async () => 'joe@pve' });
    expect(await statuses(call(undefined, 'POST /101'), call(undefined, 'POST /100'))).toEqual([200, 403]);
  });

  test('a caller who is disabled while the body is read is refused', async () => {
    const engine = world();
    const preValidation = async () => engine.apply([{ op: 'updateUser', id: 'joe@pve', enabled: false }]);
    const call = await serving('/', { ...needs({ user: 'all' }), preValidation }, { engine });
    expect(await statuses(call('joe@pve', 'POST /'))).toEqual([401]);
  });
});

describe('parameters', () => {
  const VMID = object({ vmid: { type: 'integer' } });
  const SPELLINGS = [
    '0100',
    '%2B100',
    '100%20',
    '1e2',
    '0x64',
    '100.0',
    '101%2F..%2F100',
    '%EF%BC%91%EF%BC%90%EF%BC%90',
  ];

  test.each([
    ['without a schema', undefined],
    ['with a schema that coerces', { params: VMID }],
  ])('no spelling of a forbidden id reaches the handler %s', async (_, schema) => {
    const call = await serving('/:vmid', needs(POWER, schema));
    for (const vmid of SPELLINGS) expect([400, 403]).toContain((await call('joe@pve', `POST /${vmid}`)).status);
  });

  test('the check sees the coerced value, and a default', async () => {
    const querystring = object({ vmid: { type: 'integer', default: 100 } });
    const call = await serving('/', needs(POWER, { querystring }), {}, async ({ query }) => query.vmid);
    expect(await call('joe@pve', 'POST /?vmid=0101')).toEqual({ status: 200, text: '101' });
    expect((await call('joe@pve', 'POST /')).text).toContain('/vms/100');
  });

  test.each([
    ['/storage/{x}', 'mine', 200],
    ['/storage/{x}', 'mine/other', 403],
    ['/storage/mine/{x}', '..', 403],
    ['/storage/mine/{x}', '.', 403],
    ['/storage/{x}', ['mine'], 403],
    ['/storage/{x}', { mine: 1 }, 403],
    ['/pool/{x}', 'dev/web', 200],
    ['{x}', '/storage/mine/', 200],
    ['{x}', '/vms/0100', 403],
  ])('%s with %j', async (template, x, status) => {
    const call = await serving('/', needs({ check: ['perm', template, ['VM.Audit']] }, { body: object({ x: {} }) }));
    expect(await statuses(call('joe@pve', 'POST /', { x }))).toEqual([status]);
  });

  test('a name that is repeated in the query is refused', async () => {
    const call = await serving('/', needs(POWER, { querystring: object({ vmid: {} }) }));
    expect(await statuses(call('joe@pve', 'POST /?vmid=101&vmid=100'))).toEqual([403]);
  });

  test('sources that disagree are a 400, even for root; those that agree are not', async () => {
    const call = await serving('/:vmid', needs(POWER));
    const conflicts = [['?vmid=100'], ['?vmid='], ['', { vmid: 100 }], ['', { vmid: [101] }], ['', { vmid: null }]];
    for (const [query, body] of conflicts) expect((await call('root@pam', `POST /101${query}`, body)).status).toBe(400);
    expect((await call('joe@pve', 'POST /101?vmid=101&name=a', { vmid: 101, name: 'b' })).status).toBe(200);
  });

  test('a value does not count where the handler would not read it', async () => {
    const check = ['perm', '/pool/{pool}', ['VM.Allocate'], 'require_param', 'pool'];
    const call = await serving('/', needs({ check }, { body: object({ pool: { type: 'string' } }) }));
    expect(await statuses(call('joe@pve', 'POST /', { pool: 'dev' }), call('joe@pve', 'POST /?pool=dev', {}))).toEqual([
      200, 400,
    ]);
  });

  test.each([
    ['$ref', { $ref: 'vm#' }],
    ['a pointer', { $ref: 'all#/definitions/vm' }],
    ['allOf', { allOf: [object({}), VMID] }],
    ['a content type', { content: { 'application/json': { schema: VMID } } }],
  ])('a body parameter may be declared through %s', async (_, body) => {
    const app = await guardedApp();
    app.addSchema({ $id: 'vm', ...VMID }).addSchema({ $id: 'all', definitions: { vm: VMID } });
    app.post('/', needs(POWER, { body }), ran);
    const call = await serve(app);
    expect(await statuses(call('joe@pve', 'POST /', { vmid: 101 }), call('joe@pve', 'POST /', { vmid: 100 }))).toEqual([
      200, 403,
    ]);
  });

  test('a form is a body like any other', async () => {
    const app = await guardedApp();
    app.register(formbody).post('/', needs(POWER, { body: VMID }), ran);
    const headers = { from: 'joe@pve', 'content-type': 'application/x-www-form-urlencoded' };
    expect((await app.inject({ method: 'POST', url: '/', headers, body: 'vmid=100' })).statusCode).toBe(403);
  });

  test('a body that is no object cannot hide the parameter from the check', async () => {
    const app = await guardedApp();
    app.post('/', { ...needs(POWER, { body: { ...VMID, required: ['vmid'] } }), attachValidation: true }, ran);
    const call = await serve(app);
    expect(await statuses(call('joe@pve', 'POST /', [{ vmid: 100 }]))).toEqual([400]);
  });
});

describe('the caller', () => {
  const handler = async ({ caller: { subject, can, assert, filter }, query }) => {
    if (query.must) assert(query.must, 'VM.Audit');
    const vms = filter([{ id: 100 }, { id: 101 }], 'VM.Audit', ({ id }) => `/vms/${id}`);
    return { subject, can: can('/vms/101', 'VM.Audit'), vms };
  };

  test('has can, assert and filter, which refuse everything if nobody is signed in', async () => {
    const call = await serving('/', needs({ user: 'world' }), {}, handler);
    expect((await call('joe@pve', 'POST /?must=/vms/101')).text).toBe(
      '{"subject":"joe@pve","can":true,"vms":[{"id":101}]}',
    );
    expect((await call('off@pve', 'POST /')).text).toBe('{"can":false,"vms":[]}');
    expect(await call('joe@pve', 'POST /?must=/vms/100')).toEqual({
      status: 403,
      text: expect.stringContaining('(/vms/100, VM.Audit)'),
    });
  });

  test('onDecision sees each decision once', async () => {
    const events = [];
    const call = await serving('/:vmid', needs(POWER), { onDecision: (event) => events.push(event) }, handler);
    for (const [from, url] of [
      ['off@pve', '101'],
      ['joe@pve', '100'],
      ['joe@pve', '101?vmid=1'],
      ['joe@pve', '101?must=/vms'],
    ]) {
      await call(from, `POST /${url}`);
    }
    expect(events).toMatchObject([
      { kind: 'route', subject: 'off@pve', allowed: false, refusal: { reason: 'unauthenticated' } },
      { kind: 'route', allowed: false, params: { vmid: '100' }, refusal: { missing: [{ path: '/vms/100' }] } },
      { kind: 'route', allowed: false, refusal: { reason: 'conflicting-parameters' } },
      { kind: 'route', subject: 'joe@pve', allowed: true },
      { kind: 'assert', allowed: true, path: '/vms', privilege: 'VM.Audit' },
      { kind: 'filter', kept: ['/vms/101'], dropped: ['/vms/100'] },
      { kind: 'can', allowed: true },
    ]);
  });

  test.each([
    ['throws, the request fails', () => JSON.parse('{'), 500],
    ['rejects, the process lives', async () => JSON.parse('{'), 200],
  ])('if onDecision %s', async (_, onDecision, status) => {
    const call = await serving('/', needs({ user: 'all' }), { onDecision });
    expect(await statuses(call('joe@pve', 'POST /'))).toEqual([status]);
  });
});

test("a store's engine is read anew for each request, and must keep its model", async () => {
  const store = { engine: world() };
  const call = await serving('/:vmid', needs(POWER), { engine: undefined, store });
  expect(await statuses(call('joe@pve', 'POST /100'))).toEqual([403]);
  store.engine = world();
  store.engine.apply([{ op: 'revoke', path: '/vms/100', subject: 'joe@pve', role: 'NoAccess' }]);
  expect(await statuses(call('joe@pve', 'POST /100'))).toEqual([200]);
  store.engine = new Engine(proxmox8, store.engine.toConfig());
  expect(await statuses(call('joe@pve', 'POST /100'))).toEqual([500]);
});

test('policies see the time, the address and MFA, on routes and in handlers', async () => {
  const engine = world();
  const deny = (id, path, conditions) => ({
    op: 'addPolicy',
    id,
    effect: 'deny',
    subjects: ['*'],
    privileges: ['*'],
    paths: [path],
    conditions,
  });
  const hour = new Date().getUTCHours();
  engine.apply([
    deny('from here', '/vms/101', { ip: { cidr: ['127.0.0.0/8'] } }),
    deny('from elsewhere', '/vms/102', { ip: { except: ['127.0.0.0/8'] } }),
    deny('later', '/vms/103', { time: { hour: [(hour + 5) % 24, (hour + 6) % 24] } }),
    deny('one factor', '/vms/104', { mfa: false }),
  ]);
  const handler = async ({ caller }) => caller.filter(['/vms/101', '/vms/102'], 'VM.Audit');
  const call = await serving('/:vmid', needs(POWER), { engine, mfa: ({ query }) => query.mfa === '1' }, handler);
  const urls = ['101', '102', '103', '104', '104?mfa=1'];
  expect(await statuses(...urls.map((url) => call('joe@pve', `POST /${url}`)))).toEqual([403, 200, 200, 403, 200]);
  expect((await call('joe@pve', 'POST /102')).text).toBe('["/vms/102"]');
});
