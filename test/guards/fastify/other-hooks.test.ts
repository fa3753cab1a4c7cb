import caching from '@fastify/caching';
import cors from '@fastify/cors';
import rateLimit from '@fastify/rate-limit';
import { describe, expect, test, vi } from 'vitest';
import { AUDIT, auditedApp, bareApp, guard, needs, object, ran, status, vms } from './apps.js';

async function appWith(order, plugin, options, guardOptions) {
  const app = bareApp();
  if (order === 'before') await app.register(plugin, options);
  await guard(app, { engine: vms(), ...guardOptions });
  if (order === 'after') await app.register(plugin, options);
  return app;
}

describe.each(['before', 'after'])('registered %s the guard', (order) => {
  test("@fastify/caching's 304 goes only to those who pass the check", async () => {
    const events = [];
    const app = await appWith(order, caching, {}, { onDecision: ({ allowed }) => events.push(allowed) });
    const tagged = (_, reply) => reply.etag('v1').send('ran');
    app.get('/vms/:vmid', needs(AUDIT, { params: object({ vmid: { type: 'integer' } }) }), tagged);
    app.get('/', needs(AUDIT, { querystring: object({ vmid: { type: 'integer', default: 101 } }) }), tagged);
    const ask = async (url, from) =>
      (await app.inject({ url, headers: { 'if-none-match': 'v1', ...(from && { from }) } })).statusCode;
    const answers = [];
    for (const url of ['/vms/100', '/vms/100', '/vms/0100', '/vms/101', '/vms/0101', '/vms/x', '/?vmid=100', '/']) {
      answers.push(await ask(url, 'joe@pve'));
    }
    expect(answers).toEqual([200, 304, 304, 403, 403, 403, 304, 403]);
    expect(events).toEqual(answers.map((answer) => answer < 400));
    expect(await ask('/vms/100')).toBe(401);
  });

  test.each([
    ['its global limit', { max: 2 }, {}],
    ["a route's limit", { global: false }, { rateLimit: { max: 2 } }],
  ])('@fastify/rate-limit counts refusals against %s, and then stops a right guess too', async (_, options, config) => {
    const authenticate = async ({ query }) => {
      if (query.as === 'forged') throw Object.assign(new Error('bad signature'), { statusCode: 401 });
      return query.as;
    };
    const app = await appWith(order, rateLimit, options, { authenticate });
    const onRequest = vi.fn(async () => {});
    app.get('/:vmid', { config: { ...config, permissions: AUDIT }, onRequest }, ran);
    const fail = async (url, remoteAddress) => {
      const answers = [];
      for (const each of [url, url, url, '/100?as=joe@pve']) {
        answers.push((await app.inject({ url: each, remoteAddress })).statusCode);
      }
      return answers;
    };
    expect(await fail('/100', '127.0.0.2')).toEqual([401, 401, 429, 429]);
    expect(await fail('/100?as=forged', '127.0.0.3')).toEqual([401, 401, 429, 429]);
    expect(await fail('/101?as=joe@pve', '127.0.0.4')).toEqual([403, 403, 429, 429]);
    expect(onRequest).toHaveBeenCalledTimes(3);
  });
});

test('a call that its URL rules out reaches no later hook, and its body is not read', async () => {
  const app = await auditedApp();
  app.addHook('onRequest', async (_, reply) => void reply.hijack().raw.end('from the cache'));
  app.post('/:vmid', needs(AUDIT), ran).post('/', needs({ user: 'root' }), ran);
  expect(await status(app, 'POST /100', 'POST /101', 'POST /101?vmid=100', 'POST /')).toEqual([200, 403, 403, 403]);
});

test.each(['onRequest', 'preParsing', 'preValidation', 'preHandler'])(
  'an answer from an earlier %s hook leaves nothing to a caller whom the body rules out',
  async (stage) => {
    const app = bareApp();
    app.addHook(stage, async (_, reply) => reply.header('x-owner', 'secret').send('secret'));
    await guard(app, { engine: vms(), authenticate: () => 'joe@pve' });
    app.post('/', needs(AUDIT, { body: object({ vmid: {} }) }), ran);
    const { statusCode, headers, body } = await app.inject({ method: 'POST', url: '/', body: { vmid: 101 } });
    expect([400, 403]).toContain(statusCode);
    expect(JSON.stringify([headers, body])).not.toContain('secret');
  },
);

test("a preflight, a redirect to sign in and an error handler's reply are not the route's answer", async () => {
  const app = await appWith('before', cors, {}, { prefixes: { 'OPTIONS *': { user: 'world' } } });
  app.setErrorHandler((error, _, reply) => reply.code(200).send(error.code));
  const onRequest = async ({ query }, reply) => query.away && reply.redirect('/sign-in');
  app.all('/vms', { ...needs(AUDIT, { querystring: object({ vmid: { type: 'integer' } }) }), onRequest }, ran);
  const preflight = { origin: 'http://localhost', 'access-control-request-method': 'GET' };
  const headers = { from: 'joe@pve' };
  expect((await app.inject({ method: 'OPTIONS', url: '/vms', headers: preflight })).statusCode).toBe(204);
  expect((await app.inject({ url: '/vms?away=1', headers })).statusCode).toBe(302);
  expect((await app.inject({ url: '/vms?vmid=x', headers })).body).toBe('FST_ERR_VALIDATION');
});

test('a second factor that a later hook verifies still counts', async () => {
  const engine = vms();
  const policy = { effect: 'deny', subjects: ['*'], privileges: ['*'], paths: ['*'], conditions: { mfa: false } };
  engine.apply([{ op: 'addPolicy', id: 'mfa', ...policy }]);
  const app = await auditedApp({ engine, mfa: ({ body }) => body?.otp === 'right' });
  app.post('/:vmid', needs(AUDIT), ran);
  expect(await status(app, ['POST /100', { otp: 'right' }], ['POST /100', { otp: 'wrong' }])).toEqual([200, 403]);
});

test("a failed change tells the caller no other user's name", async () => {
  const engine = vms();
  engine.apply([{ op: 'addUser', id: 'carol@other' }]);
  const app = await auditedApp({ engine });
  app.post('/', needs({ user: 'all' }), () =>
    engine.apply([{ op: 'grant', path: '/', subject: 'carl@other', role: 'PVEAuditor' }]),
  );
  expect((await app.inject({ method: 'POST', url: '/' })).json().message).toBe("unknown user 'carl@other'");
});

test('@fastify/rate-limit counts refusals on whichever hook it has', async () => {
  const app = await appWith('before', rateLimit, { max: 1, hook: 'preHandler' });
  app.get('/:vmid', needs(AUDIT), ran);
  expect([...(await status(app, 'GET /100')), ...(await status(app, 'GET /100'))]).toEqual([401, 429]);
});

test('start-up fails if the hook of @fastify/rate-limit cannot be found', async () => {
  const traced = await appWith('before', rateLimit, { max: 1 });
  traced.addHook('onRoute', (route) => {
    route.onRequest &&= route.onRequest.map((hook) => (request, reply) => hook(request, reply));
  });
  traced
    .post('/:vmid', needs(AUDIT), ran)
    .post('/free', { config: { permissions: { user: 'all' }, rateLimit: false } }, ran);
  await expect(traced.ready()).rejects.toThrow(/^POST \/:vmid: the hook of @fastify\/rate-limit.*$/);

  const late = bareApp();
  await late.register(rateLimit, { max: 1 });
  await guard(late.post('/:vmid', needs(AUDIT), ran));
  await expect(late.ready()).rejects.toThrow('register permtree before the routes');
});

test("a later preHandler hook cannot give the handler another object, and the audit has the request's fate", async () => {
  const events = [];
  const app = await auditedApp({ onDecision: ({ allowed }) => events.push(allowed) });
  const preHandler = async ({ params, query }) => Object.assign(params, { vmid: query.as }) && undefined;
  app.get('/:vmid', { ...needs(AUDIT), preHandler }, ran);
  expect([...(await status(app, 'GET /100?as=102')), ...(await status(app, 'GET /100?as=101'))]).toEqual([200, 403]);
  expect(events).toEqual([true, true, false]);
});

test("a route stays guarded if a tracer wraps the guard's hooks as they are added", async () => {
  const app = bareApp();
  const addHook = app.addHook.bind(app);
  app.addHook = (stage, hook) => addHook(stage, stage === 'onReady' ? hook : (...args) => hook(...args));
  await guard(app, { engine: vms(), authenticate: () => 'joe@pve' });
  app.post('/', needs(AUDIT, { body: object({ vmid: {} }) }), ran);
  expect(await status(app, ['POST /', { vmid: 100 }], ['POST /', { vmid: 101 }], 'GET /none')).toEqual([200, 403, 404]);
});
