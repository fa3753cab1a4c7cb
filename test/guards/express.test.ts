import { describe, expect, test } from 'vitest';
import { createGuard } from '../../src/express/index.js';
import { POWER, statuses, world } from '../fastify/apps.js';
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

  test('a guard is still known when a library wraps it, and copies its properties', () => {
    const wrapped = (inner) => Object.assign((...args) => inner(...args), Object.fromEntries(Object.entries(inner)));
    expect(faultsIn(newApp().get('/it', wrapped(guard(ALL)), ran))).toEqual([]);
  });
});
