import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { validator } from 'hono/validator';
import { expect, test } from 'vitest';
import { createGuard } from '../../src/guards/hono/index.js';
import { POWER, statuses, world } from './fastify/apps.js';

const options = { engine: world(), authenticate: () => 'joe@pve' };
const guard = createGuard(options);
const ALL = { user: 'all' };
const ran = (c) => c.text('ran');
const passOn = (_c, next) => next();
const FORM = 'application/x-www-form-urlencoded';

const partOf = (name, value) => `--x\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
const TWO_FACED = `${partOf('vmid', 100)}${partOf('note', '&vmid=101&')}--x--`;

const post = (app, url, body, type) =>
  app.request(url, { method: 'POST', body, headers: type && { 'content-type': type } });
const formOf = (...vmids) => {
  const form = new FormData();
  for (const vmid of vmids) form.append('vmid', vmid);
  return form;
};

test('without the start-up check, a check on {vmid} still serves nobody on /vms/:id', async () => {
  const app = new Hono().post('/vms/:id', guard(POWER), ran);
  const calls = [
    post(app, '/vms/100'),
    post(app, '/vms/100?vmid=101'),
    post(app, '/vms/100', '{"vmid":101}', 'application/json'),
  ];
  expect(await statuses(...calls)).toEqual([403, 403, 403]);
});

test.each([
  ['vmid=101', FORM, 200],
  ['vmid=100', FORM, 403],
  ['vmid=101&vmid=100', FORM, 403],
  [formOf('101'), undefined, 200],
  [formOf('101', '100'), undefined, 403],
  [formOf(new Blob(['101'])), undefined, 403],
  ['{"vmid":100,"form":"&vmid=101&"}', FORM, 400],
  ['\ufeffvmid=101&vmid=100', FORM, 403],
  ['{"vmid":101}', 'text/json', 400],
  ['{"vmid":101,"a":"&vmid=100&"}', `application/json;a=b, ${FORM}`, 400],
  [TWO_FACED, `${FORM};a=b, multipart/form-data; boundary=x`, 400],
  ['{"vmid":101', 'application/json', 400],
  ['broken', 'multipart/form-data; boundary=x', 400],
])('the body %j of type %s gets %i', async (body, type, status) => {
  const app = new Hono().post('/make', guard(POWER, { body: ['vmid'] }), async (c) => c.json(await c.req.parseBody()));
  const reply = await post(app, '/make', body, type);
  expect(reply.status).toBe(status);
  if (status === 200) expect(await reply.json()).toEqual({ vmid: '101' });
});

test.each([
  ['json', '{"vmid":ID}', 'application/json'],
  ['text', '{"vmid":ID}', 'application/json'],
  ['parseBody', 'vmid=ID', FORM],
  ['formData', 'vmid=ID', FORM],
])('a body that a middleware has read with %s is still checked', async (reader, body, type) => {
  const readFirst = (c, next) => c.req[reader]().then(next);
  const app = new Hono().post('/make', readFirst, guard(POWER, { body: ['vmid'] }), ran);
  expect(await statuses(...[100, 101].map((vmid) => post(app, '/make', body.replace('ID', vmid), type)))).toEqual([
    403, 200,
  ]);
});

test('an upload is left unread, and compared with the path if the handler parses it', async () => {
  const app = new Hono()
    .onError((_error, c) => c.text('failed', 500))
    .post('/raw/:vmid', guard(POWER), async (c) => c.text(await new Response(c.req.raw.body).text()))
    .post('/form/:vmid', guard(POWER), async (c) => c.json(await c.req.parseBody()))
    .post('/json/:vmid', guard(POWER), async (c) => c.json(await c.req.json()));
  expect(await (await post(app, '/raw/101', 'bytes', 'application/octet-stream')).text()).toBe('bytes');
  const calls = [
    post(app, '/form/101', formOf('101')),
    post(app, '/form/101', formOf('100')),
    post(app, '/json/101', '{"vmid":100}', 'text/plain'),
  ];
  expect(await statuses(...calls)).toEqual([200, 400, 400]);
});

test("a refusal is JSON, and its error is there for outer middleware; authenticate's own exception stands", async () => {
  const seen = [];
  const watch = (c, next) => next().then(() => void seen.push(c.error));
  const teapot = createGuard({ ...options, authenticate: () => Promise.reject(new HTTPException(418)) });
  const app = new Hono().use(watch).get('/vms/:vmid', guard(POWER), ran).get('/tea', teapot(ALL), ran);
  const message = 'Permission check failed (/vms/100, VM.PowerMgmt)';
  expect(await (await app.request('/vms/100')).json()).toEqual({ statusCode: 403, code: 'forbidden', message });
  expect(seen[0].missing).toEqual([{ path: '/vms/100', privilege: 'VM.PowerMgmt' }]);
  expect((await app.request('/tea')).status).toBe(418);
});

test('without a socket the address is missing, so that a deny by address applies, unless `ip` gives it', async () => {
  const engine = world();
  const conditions = { ip: { except: ['10.0.0.0/8'] } };
  engine.apply([
    { op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['*'], privileges: ['VM.*'], paths: ['*'], conditions },
  ]);
  const ask = (ip) => new Hono().get('/:vmid', createGuard({ ...options, engine, ip })(POWER), ran).request('/101');
  expect(
    await statuses(
      ask(undefined),
      ask(() => '10.0.0.1'),
    ),
  ).toEqual([403, 200]);
});

test('the start-up check names each unguarded route, in any inner app, and no middleware', () => {
  const inner = new Hono()
    .onError((_error, c) => c.text('failed'))
    .get('/open', ran)
    .get('/fine', guard(ALL), passOn, ran);
  const app = new Hono()
    .use(passOn)
    .get('/late', ran, guard(ALL))
    .get('/admin/before', ran)
    .use('/admin/*', guard(ALL))
    .get('/admin', ran)
    .put('/admin/:id', ran)
    .get('/administer', ran)
    .get('/both', guard(ALL), ran)
    .put('/both', passOn, (c, _next) => ran(c))
    .all('/any', (c, _next) => ran(c))
    .route('/v1', inner);
  const faults = ['GET /late', 'GET /admin/before', 'GET /administer', 'PUT /both', 'ALL /any', 'GET /v1/open'];
  expect(() => guard.checkRoutes(app)).toThrow(new RegExp(`^${faults.map((fault) => `${fault}: .*`).join('\n')}$`));
  expect(() => guard.checkRoutes({})).toThrow('takes a Hono app');
});

test('a handler that reads the body in another format does not get to act without the checked parameter', async () => {
  const inPool = guard({ check: ['perm', '/pool/{pool}', ['VM.Allocate']] }, { body: ['pool'], optional: ['pool'] });
  const app = new Hono()
    .onError((_error, c) => c.text('failed', 500, { 'content-length': '6' }))
    .post(
      '/json',
      inPool,
      validator('json', (value) => value),
      ran,
    )
    .post('/lenient', inPool, async (c) => c.json(await c.req.json().catch(() => ({}))))
    .post('/form', inPool, async (c) => c.json(await c.req.parseBody()));
  const calls = ['/json', '/form', '/lenient'].flatMap((url) => [
    post(app, url, '{"pool":"dev"}', 'application/json'),
    post(app, url, 'pool=dev', FORM),
  ]);
  expect(await statuses(...calls)).toEqual([200, 403, 403, 403, 200, 403]);
  expect((await calls[2]).headers.get('content-length')).toBeNull();
});

test('what a validator gives is checked, before or after the guard, and so is a parameter of the same name', async () => {
  const form = validator('form', (value) => value);
  const app = new Hono()
    .onError((_error, c) => c.text('failed', 500))
    .post('/after/:vmid', guard(POWER), form, ran)
    .post('/before/:vmid', form, guard(POWER), ran)
    .post(
      '/less/:vmid',
      guard(POWER),
      validator('param', ({ vmid }) => ({ vmid: vmid - 1 })),
      ran,
    )
    .use('/vms/:vmid/*', guard(POWER))
    .post('/vms/:id/clone/:vmid', (c) => c.text(c.req.param('vmid')));
  const calls = [101, 100].flatMap((vmid) => [
    post(app, '/after/101', formOf(vmid)),
    post(app, '/before/101', formOf(vmid)),
    post(app, `/less/${vmid + 1}`),
    post(app, `/vms/101/clone/${vmid}`),
  ]);
  expect(await statuses(...calls)).toEqual([200, 200, 200, 200, 400, 400, 403, 403]);
});

test('the start-up check goes by the shape of a path, and names a parameter that may be left out', () => {
  const app = new Hono()
    .use('/vms/:id', passOn)
    .use('/vms/:vmid/*', guard(POWER))
    .get('/vms/:vmid', ran)
    .get('/vms/:id{[0-9]+}/x', ran);
  expect(guard.checkRoutes(app)).toBeUndefined();
  expect(() => guard.checkRoutes(app.get('/maybe/:vmid?', guard(POWER), ran))).toThrow('its URL may leave out');
});

test('a form that the guard itself refuses is not audited as allowed', async () => {
  const events = [];
  const audited = createGuard({ ...options, onDecision: (event) => void events.push(event) });
  const inPool = audited({ check: ['perm', '/pool/{pool}', ['VM.Allocate']] }, { body: ['pool'], optional: ['pool'] });
  const app = new Hono().post('/', inPool, ran);
  expect((await post(app, '/', 'pool=dev', FORM)).status).toBe(403);
  expect(events).toMatchObject([{ allowed: false }]);
});

test('the start-up check names middleware that is the last step for its paths, since it must answer', () => {
  const app = new Hono()
    .use('/api/*', passOn)
    .get('/api/x', guard(ALL), ran)
    .use('/private/*', guard(ALL), passOn)
    .use('/files/*', passOn, guard(ALL))
    .mount('/other', () => new Response('secret'))
    .get('/:lang/about', guard(ALL), ran);
  expect(() => guard.checkRoutes(app)).toThrow(/^ALL \/files\/\*: .*\nALL \/other\/\*: .*$/);
});

test('with a synchronous authenticate, the handler starts before the request has waited for anything', () => {
  let runs = 0;
  const app = new Hono().post('/vms/:vmid', guard(POWER), (c) => c.text(`${++runs}`));
  void post(app, '/vms/101');
  expect(runs).toBe(1);
});

test('a reader that an earlier middleware has replaced is checked too', async () => {
  const rewrite = (c, next) => {
    c.req.json = async () => ({ vmid: c.req.query('as') });
    return next();
  };
  const app = new Hono().post('/:vmid', rewrite, guard(POWER), async (c) => c.json(await c.req.json()));
  app.onError((_error, c) => c.text('failed', 500));
  expect(await statuses(post(app, '/101?as=101'), post(app, '/101?as=100'))).toEqual([200, 400]);
});

const REVOKE = [{ op: 'revoke', path: '/vms', subject: 'joe@pve', role: 'PVEVMUser' }];

test('a revoke counts if it comes while the guard reads the body', async () => {
  const engine = world();
  const app = new Hono().post('/:vmid', createGuard({ ...options, engine })(POWER), ran);
  const reply = post(app, '/101', '{}', 'application/json');
  engine.apply(REVOKE);
  expect((await reply).status).toBe(403);
});

test("a handler that revokes its caller's role can still read the values that have passed", async () => {
  const engine = world();
  const app = new Hono().post('/:vmid', createGuard({ ...options, engine })(POWER), async (c) => {
    engine.apply(REVOKE);
    return c.json([c.req.param('vmid'), await c.req.json()]);
  });
  const reply = await post(app, '/101', '{"vmid":"101"}', 'application/json');
  expect(await reply.json()).toEqual(['101', { vmid: '101' }]);
});
