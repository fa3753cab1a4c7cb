import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { createGuard } from '../../src/guards/express/index.js';
import { POWER, statuses, world } from './fastify/apps.js';
import { EXPRESSES, listen } from './frameworks.js';

const guard = createGuard({ engine: world(), authenticate: ({ headers }) => headers.from });
const ALL = { user: 'all' };
const ran = (_request, reply) => reply.send('ran');
const passOn = (_request, _reply, next) => next();
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

test.each([
  [undefined, undefined, 'a guard needs a check'],
  [{}, undefined, 'a guard needs a check'],
  [['perm', '/', ['VM.Audit']], undefined, 'a guard needs a check'],
  [{ chekc: POWER.check }, undefined, 'a guard needs a check'],
  [POWER, { body: ['vmdi'] }, "the check does not use 'vmdi'"],
  [POWER, { optional: ['vmid'] }, "must be listed in 'query' or 'body'"],
  [POWER, { bdoy: ['vmid'] }, "unknown field 'bdoy'"],
])('guard(%j, %j) throws', (permissions, sources, message) => {
  expect(() => guard(permissions, sources)).toThrow(message);
});

describe.each(EXPRESSES)('%s', (name, express) => {
  const newApp = () => express().set('env', 'test');
  test('a request that a guard refuses for its unparsed body is not audited as allowed', async () => {
    const events = [];
    const onDecision = (event) => void events.push(event);
    const audited = createGuard({ engine: world(), authenticate: () => 'joe@pve', onDecision });
    const call = await listen(newApp().use('/vms/:vmid', audited(POWER), ran));
    expect((await call('joe@pve', 'POST /vms/101', { vmid: 100 })).status).toBe(400);
    expect(events).toMatchObject([{ allowed: false, refusal: { reason: 'conflicting-parameters' } }]);
  });

  const faultsIn = (app) => {
    try {
      guard.checkRoutes(app);
      return [];
    } catch (error) {
      return error.message.split('\n').map((line) => line.split(': ')[0]);
    }
  };

  test('without the start-up check, a check on {vmid} still serves nobody on /vms/:id', async () => {
    const either = { check: ['or', POWER.check, ['perm', '/vms', ['VM.Audit']]] };
    const call = await listen(
      newApp().use(express.json()).post('/vms/:id', guard(POWER), ran).post('/or/:id', guard(either), ran),
    );
    const calls = [
      call('joe@pve', 'POST /vms/100'),
      call('joe@pve', 'POST /vms/100?vmid=101'),
      call('joe@pve', 'POST /vms/100', { vmid: 101 }),
      call('joe@pve', 'POST /or/100'),
      call('root@pam', 'POST /vms/100'),
    ];
    expect(await statuses(...calls)).toEqual([403, 403, 403, 403, 403]);
  });

  test('a body that is parsed after the guard must agree with the path', async () => {
    const call = await listen(
      newApp()
        .post('/late/:vmid', guard(POWER), express.json(), express.urlencoded({ extended: false }), guard(ALL), ran)
        .post('/never/:vmid', guard(POWER), ran)
        .use('/mounted/:vmid', guard(POWER), express.json(), ran),
    );
    const calls = [
      call('joe@pve', 'POST /late/101', { vmid: 101 }),
      call('joe@pve', 'POST /late/101', { vmid: 100 }),
      call('joe@pve', 'POST /late/101', 'vmid=100', FORM),
      call('joe@pve', 'POST /never/101', {}),
      call('joe@pve', 'POST /mounted/101'),
      call('joe@pve', 'POST /mounted/101', { vmid: 100 }),
    ];
    expect(await statuses(...calls)).toEqual([200, 400, 400, 200, 200, 400]);
  });

  test('a check that reads the body refuses one that no earlier parser took', async () => {
    const maybe = guard(POWER, { body: ['vmid'], optional: ['vmid'] });
    const call = await listen(
      newApp().post('/make', express.json(), maybe, express.urlencoded({ extended: false }), ran),
    );
    const calls = [
      call('joe@pve', 'POST /make', 'vmid=100', FORM),
      call('joe@pve', 'POST /make', {}),
      call('joe@pve', 'POST /make'),
    ];
    expect(await statuses(...calls)).toEqual([400, 200, 200]);
  });

  test('with a synchronous authenticate, the guard calls the handler before it returns', async () => {
    const order = [];
    const around = (_request, _reply, next) => {
      next();
      order.push('after');
    };
    const handler = ({ baseUrl }, reply) => reply.send(`${order.push(`handler in ${baseUrl}`)}`);
    const call = await listen(newApp().use('/vms', express.Router().post('/:vmid', around, guard(POWER), handler)));
    await call('joe@pve', 'POST /vms/101');
    expect(order).toEqual(['handler in /vms', 'after']);
  });

  test('a wildcard is {*}', async () => {
    const url = name === 'Express 4' ? '/tree/*' : '/tree/*rest';
    const app = newApp().get(url, guard({ check: ['perm', '/storage/{*}', ['Datastore.Audit']] }), ran);
    const call = await listen(app);
    const rests = ['mine/a/b', 'other/a', 'mine/../other', 'mine/..%2Fother'];
    expect(await statuses(...rests.map((rest) => call('joe@pve', `GET /tree/${rest}`)))).toEqual([200, 403, 403, 403]);
    expect(faultsIn(app)).toEqual([]);
  });

  test('the start-up check names each unguarded method, in any router', () => {
    const inner = express.Router().get('/inner', ran).get('/fine', guard(ALL), ran);
    const app = newApp().get('/late', ran, guard(ALL)).all('/any', ran).get(['/a', /b/], passOn, ran).use('/v1', inner);
    app.route('/both').get(guard(ALL), ran).put(ran);
    app.route('/shared').all(guard(ALL)).get(ran).put(ran);
    expect(faultsIn(app)).toEqual(['GET /late', 'ALL /any', 'GET /a', 'GET /b/', 'GET .../inner', 'PUT /both']);
  });

  test('a guard that a router uses without a path covers what comes after it', () => {
    const router = express
      .Router()
      .get('/before', ran)
      .use(guard(ALL))
      .get('/after', ran)
      .use('/deeper', express.Router().get('/x', ran));
    expect(faultsIn(newApp().use(router).use('/some', guard(ALL)).get('/other', ran))).toEqual([
      'GET /before',
      'GET /other',
    ]);
  });

  test('an app within an app is named, unless it is mounted by way of a router', () => {
    const inner = newApp().get('/x', ran);
    expect(() => guard.checkRoutes(newApp().use('/in', inner))).toThrow('mount `express.Router().use(app)`');
    expect(faultsIn(newApp().use('/in', express.Router().use(inner)))).toEqual(['GET .../x']);
    expect(faultsIn(newApp())).toEqual([]);
    expect(() => guard.checkRoutes({})).toThrow('takes an Express app or router');
  });

  test("a router that merges its parent's parameters may use them", async () => {
    const app = newApp().use('/vms/:vmid', express.Router({ mergeParams: true }).post('/start', guard(POWER), ran));
    const call = await listen(app);
    expect(faultsIn(app)).toEqual([]);
    expect(await statuses(call('joe@pve', 'POST /vms/100/start'), call('joe@pve', 'POST /vms/101/start'))).toEqual([
      403, 200,
    ]);
  });

  test('a later route cannot give the handler another object, by its body or by a parameter of the same name', async () => {
    const anyJson = express.json({ type: '*/*' });
    const inner = express
      .Router({ mergeParams: true })
      .use(guard(POWER))
      .post('/set', anyJson, ran)
      .post('/clone/:vmid', ran);
    const call = await listen(
      newApp()
        .post('/skip/:vmid', guard(POWER), (_request, _reply, next) => next('route'))
        .post('/skip/:id', express.json(), ran)
        .use('/vms/:vmid', inner),
    );
    const TEXT = { 'content-type': 'text/plain' };
    const calls = [101, 100].flatMap((vmid) => [
      call('joe@pve', 'POST /skip/101', { vmid }),
      call('joe@pve', 'POST /vms/101/set', { vmid }, TEXT),
      call('joe@pve', `POST /vms/101/clone/${vmid}`),
    ]);
    expect(await statuses(...calls)).toEqual([200, 200, 200, 400, 400, 403]);
  });

  test('if a validator drops an optional parameter, the check must pass without it', async () => {
    const inPool = guard({ check: ['perm', '/pool/{pool}', ['VM.Allocate']] }, { body: ['pool'], optional: ['pool'] });
    const strip = (request, _reply, next) => next(void Object.assign(request, { body: {} }));
    const call = await listen(
      newApp().use(express.json()).post('/kept', inPool, ran).post('/stripped', inPool, strip, ran),
    );
    expect(
      await statuses(...['kept', 'stripped'].map((url) => call('joe@pve', `POST /${url}`, { pool: 'dev' }))),
    ).toEqual([200, 403]);
  });

  test('the start-up check tells a handler from middleware, and from a fallback for other methods', () => {
    const app = newApp().get('/logged', ran, guard(ALL), passOn);
    app
      .route('/fallback')
      .get(guard(ALL), ran)
      .delete(passOn)
      .all(guard({ user: 'world' }), ran);
    app.route('/loaded').all(passOn).get(guard(ALL), ran);
    expect(faultsIn(app)).toEqual(['GET /logged', 'DELETE /fallback']);
  });

  test('it names a guard that could never pass, or not always', () => {
    const [optional, two] = name === 'Express 4' ? ['/vms/:vmid?', '/*/x/*'] : ['/vms{/:vmid}', '/*a/x/*b'];
    const app = newApp()
      .get(optional, guard(POWER), ran)
      .get(two, guard({ check: ['perm', '/storage/{*}', ['Datastore.Audit']] }), ran)
      .use('/v1', express.Router().use(guard(POWER)).get('/:vmid', ran));
    expect(faultsIn(app)).toEqual([`GET ${optional}`, `GET ${two}`, 'ALL .../*']);
  });

  const forgive = (_error, _request, _reply, next) => next();

  test.each([
    ['in a route', (app, check) => app.post('/:vmid', express.json(), check, forgive, ran)],
    ['before a route', (app, check) => app.use(express.json()).use('/:vmid', check).use(forgive).post('/:vmid', ran)],
    ['before other steps', (app, check) => app.use('/:vmid', express.json(), check, forgive, forgive, passOn, ran)],
    ['after the error handler', (app, check) => app.post('/:vmid', express.json(), forgive, check, forgive, ran)],
  ])('an error handler lets nobody past a guard %s, whatever it forgives', async (_, build) => {
    const call = await listen(build(newApp(), guard(POWER)));
    const calls = ['{', {}].flatMap((body) => [
      call(undefined, 'POST /101', body),
      call('joe@pve', 'POST /100', body),
      call('joe@pve', 'POST /101', body),
    ]);
    expect(await statuses(...calls)).toEqual([401, 403, 200, 401, 403, 200]);
  });

  test.each([
    ['a route', (app, check) => app.all('/:vmid', check)],
    ['a router', (app, check) => app.use(express.Router().use('/:vmid', check))],
    ['a route of a router', (app, check) => app.use('/:vmid', express.Router({ mergeParams: true }).post('/', check))],
  ])('an error that made Express pass over a guard in %s cannot be forgiven', async (_, build) => {
    const app = build(newApp().use(express.json()), guard(POWER)).use(forgive).post(['/:vmid', '/a/b'], ran);
    guard.checkRoutes(newApp().use(passOn));
    const call = await listen(newApp().use('/outer', app).use(app));
    const calls = [
      call(undefined, 'POST /101', '{'),
      call(undefined, 'POST /outer/101', '{'),
      call(undefined, 'POST /%E0', {}),
      call('joe@pve', 'POST /101', {}),
    ];
    expect(await statuses(...calls)).toEqual([400, 400, 400, 200]);
  });

  test('an error is still forgiven on the way to a route whose guard comes later', async () => {
    const app = newApp().use(express.json()).post('/other', guard(ALL), ran).use(forgive).post('/it', guard(ALL), ran);
    expect(await statuses((await listen(app))('joe@pve', 'POST /it', '{'))).toEqual([200]);
  });

  test('that holds for the very first request of a process, without the start-up check', () => {
    const program = `
      import express from '${name === 'Express 4' ? 'express4' : 'express'}';
      import { createGuard } from './dist/guards/express/index.js';
      import { Engine, proxmox } from './dist/index.js';
      Error.stackTraceLimit = 0;
      const guard = createGuard({ engine: new Engine(proxmox), authenticate: () => undefined });
      const app = express().set('env', 'test').post('/', express.json(), guard({ user: 'all' }), ${forgive}, ${ran});
      const server = app.listen(0, '127.0.0.1', async () => {
        const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{' };
        process.exit((await fetch('http://127.0.0.1:' + server.address().port, request)).status - 400);
      });`;
    expect(spawnSync(process.execPath, ['--input-type=module', '--eval', program]).status).toBe(1);
  });

  test("an error that nobody forgives stays the request's answer", async () => {
    const call = await listen(newApp().post('/:vmid', express.json(), guard(POWER), ran));
    expect(await statuses(call(undefined, 'POST /101', '{'), call('joe@pve', 'POST /101', '{'))).toEqual([400, 400]);
  });

  test('a later step that is no route cannot give its handler another object either', async () => {
    const call = await listen(
      newApp()
        .use('/vms/:vmid', guard(POWER), express.json({ type: '*/*' }))
        .use('/vms/:id/clone/:vmid', ran)
        .use(ran),
    );
    const calls = [101, 100].flatMap((vmid) => [
      call('joe@pve', 'POST /vms/101', { vmid }, { 'content-type': 'text/plain' }),
      call('joe@pve', `POST /vms/101/clone/${vmid}`),
    ]);
    expect(await statuses(...calls)).toEqual([200, 200, 400, 403]);
  });

  test('the start-up check names what `use` has mounted, if that may answer', () => {
    const app = newApp()
      .use(passOn)
      .use('/graphql', ran)
      .use('/files', express.static('docs'))
      .get('/files/list', guard(ALL), ran)
      .use('/proxy', passOn)
      .use('/inner', express.Router().use(passOn))
      .use('/api', express.json())
      .use(express.Router().get('/api/:id', guard(ALL), ran))
      .use('/v2/:org', passOn, express.Router().get('/x', guard(ALL), ran))
      .use('/private', guard(ALL), express.static('docs'), ran)
      .use(express.static('docs'))
      .use(forgive);
    expect(faultsIn(app)).toEqual(['ALL /graphql/*', 'ALL /files/*', 'ALL /proxy/*', 'ALL .../*', 'ALL /*']);
    expect(faultsIn(newApp().use(guard({ user: 'world' }), ran))).toEqual([]);
  });

  test('a public guard that is mounted for one step makes no later route public', () => {
    const WORLD = guard({ user: 'world' });
    const app = newApp()
      .use(WORLD, express.static('docs'))
      .use('/api', WORLD, passOn)
      .use('/api', express.Router().get('/secret', ran))
      .get('/other', ran);
    expect(faultsIn(app)).toEqual(['GET .../secret', 'GET /other']);
  });

  test.each([
    ['a router of middleware', (app) => app.use('/api', express.Router().use(passOn)).get('/api/x', guard(ALL), ran)],
    ['a list of paths', (app) => app.use(['/a', '/b'], passOn).get('/b/x', guard(ALL), ran)],
    ['an expression', (app) => app.use('/api', passOn).get(/^\/api\/\d+$/, guard(ALL), ran)],
    ['a parameter', (app) => app.use('/api/v1', passOn).use('/api/:v', express.Router().get('/x', guard(ALL), ran))],
  ])('the start-up check takes middleware for what it is, with %s', (_, build) => {
    expect(faultsIn(build(newApp()))).toEqual([]);
  });

  test('a guard is still known when a library wraps it, and copies its properties', () => {
    const wrapped = (inner) => Object.assign((...args) => inner(...args), Object.fromEntries(Object.entries(inner)));
    expect(faultsIn(newApp().get('/it', wrapped(guard(ALL)), ran))).toEqual([]);
  });
});
