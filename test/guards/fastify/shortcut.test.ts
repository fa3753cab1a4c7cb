// A call that passes before its body is read is not decided twice, unless something that the answer rests on has changed.

import { afterEach, expect, test, vi } from 'vitest';
import { AUDIT, auditedApp, needs, object, ran, status, vms } from './apps.js';

afterEach(() => vi.useRealTimers());

const NOW = Date.parse('2030-01-02T10:00Z');
const SOON = NOW / 1000 + 60;
const deny = { op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['*'], privileges: ['VM.*'], paths: ['/vms/**'] };

/** The status of joe's call, if `meanwhile` happens after he is admitted. */
async function statusIf(meanwhile, options, permissions = AUDIT, schema = undefined) {
  const app = await auditedApp(options);
  app.get('/vms/:vmid', { ...needs(permissions, schema), preValidation: async (request) => meanwhile(request) }, ran);
  return (await status(app, 'GET /vms/100'))[0];
}

test.each([
  [[], 200],
  [[{ op: 'revoke', path: '/vms', subject: 'joe@pve', role: 'PVEAuditor' }], 403],
  [[{ op: 'updateUser', id: 'joe@pve', enabled: false }], 401],
  [[deny], 403],
])('after %j the answer is %i', async (changes, expected) => {
  const engine = vms();
  expect(await statusIf(() => engine.apply(changes), { engine })).toBe(expected);
});

test("a route for all does not serve one who is disabled on the request's way", async () => {
  const engine = vms();
  const disable = () => engine.apply([{ op: 'updateUser', id: 'joe@pve', enabled: false }]);
  expect(await statusIf(disable, { engine }, { user: 'all' })).toBe(401);
});

test.each([
  [{ op: 'updateUser', id: 'joe@pve', expires: SOON }, 401],
  [{ op: 'grant', path: '/vms', subject: 'joe@pve', role: 'PVEAuditor', expires: SOON }, 403],
])('what %j makes expire on the way counts', async (change, expected) => {
  vi.useFakeTimers({ toFake: ['Date'], now: NOW });
  const engine = vms();
  engine.apply([change]);
  expect(await statusIf(() => void vi.setSystemTime(SOON * 1000 - 1), { engine })).toBe(200);
  expect(await statusIf(() => void vi.setSystemTime(SOON * 1000), { engine })).toBe(expected);
});

test('so does a store that goes stale, or takes another engine', async () => {
  const statusAfter = (change) => {
    const store = { engine: vms(), stale: false };
    return statusIf(() => void Object.assign(store, change), { engine: undefined, store });
  };
  const other = vms();
  other.apply([deny]);
  expect([await statusAfter({ stale: true }), await statusAfter({ engine: other })]).toEqual([503, 403]);
});

test.each([
  ['params', '101', 403],
  ['params', 101, 403],
  ['params', 100, 200],
  ['query', '101', 400],
])('a hook that puts into %s the id %j gets %i', async (source, vmid, expected) => {
  expect(await statusIf((request) => void Object.assign(request[source], { vmid }))).toBe(expected);
});

test.each([
  ['100', '101', 403],
  ['101', '100', 200],
  ['100', '100', 200],
])('an authenticate that turns the id %s into %s gets %i', async (asked, vmid, expected) => {
  const authenticate = ({ params }) => Object.assign(params, { vmid }) && 'joe@pve';
  const app = await auditedApp({ authenticate });
  app.get('/vms/:vmid', needs(AUDIT), ran);
  expect(await status(app, `GET /vms/${asked}`)).toEqual([expected]);
});

test.each(['2147483647', '2147483648', '999999999999999', '9007199254740993'])(
  'the long id %s is checked on its own path',
  async (id) => {
    const engine = vms();
    engine.apply([{ op: 'grant', path: `/vms/${id}`, subject: 'joe@pve', role: 'NoAccess' }]);
    const app = await auditedApp({ engine });
    app.get('/vms/:vmid', needs(AUDIT), ran);
    expect(await status(app, `GET /vms/${id}`, `GET /vms/${id.slice(0, -1)}0`)).toEqual([403, 200]);
  },
);

test('a name that validation turns into another number is checked as that', async () => {
  const engine = vms();
  engine.apply([{ op: 'grant', path: '/storage/0x10', subject: 'joe@pve', role: 'PVEAuditor' }]);
  const app = await auditedApp({ engine });
  const schema = { params: object({ id: { type: 'number' } }) };
  app.get('/storage/:id', needs({ check: ['perm', '/storage/{id}', ['Datastore.Audit']] }, schema), ran);
  expect(await status(app, 'GET /storage/0x10')).toEqual([403]);
});

test('a body that names another object is refused, unless a hook drops that before the handler could read it', async () => {
  const app = await auditedApp();
  app.post('/kept/:vmid', needs(AUDIT), ran);
  app.post('/dropped/:vmid', { ...needs(AUDIT), preValidation: async ({ body }) => void delete body.vmid }, ran);
  const calls = ['kept', 'dropped'].flatMap((url) => [100, 101].map((vmid) => [`POST /${url}/100`, { vmid }]));
  expect(await status(app, ...calls)).toEqual([200, 400, 200, 200]);
});

test('a copy of a caller has its authority, so that a commit by it is still judged', async () => {
  const app = await auditedApp();
  app.get('/me', needs({ user: 'all' }), ({ caller }) => ({ ...caller }).authority);
  expect((await app.inject('/me')).json()).toEqual({ as: 'joe@pve' });
});
