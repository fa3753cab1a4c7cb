import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { byToken, ROOT, server } from './servers.js';
import { APP, entry, question, tenants } from './tenants.js';

const DEADLINE = 2_000_000_000;
const ACL = '/api2/json/access/acl';
const setClock = (seconds) => vi.setSystemTime(seconds * 1000);

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'], now: (DEADLINE - 1) * 1000 }));
afterEach(() => void vi.useRealTimers());

test('from its second on, every answer is what it would be without the entry', async () => {
  const lasting = [entry('/tickets', 'bob', 'Viewer')];
  const expiring = [entry('/tickets/1', 'ann', 'Editor', DEADLINE), entry('/tickets/2', 'bob', 'NoAccess', DEADLINE)];
  const [site, revoked] = [await tenants([...lasting, ...expiring]), await tenants(lasting)];
  const answersOf = ({ ask }) =>
    Promise.all([
      ask('evaluation', question('ann', 'read', 'tickets', '1')),
      ask('evaluation', question('bob', 'read', 'tickets', '2')),
      ask('search/subject', question('ann', 'write', 'tickets', '1')),
      ask('search/action', question('ann', 'read', 'tickets', '1')),
      ask('search/resource', question('ann', 'read', 'tickets')),
      ask('search/resource', question('bob', 'read', 'tickets')),
    ]);
  const [before, without] = [await answersOf(site), await answersOf(revoked)];
  for (const [at, answer] of before.entries()) expect(answer).not.toEqual(without[at]);
  setClock(DEADLINE);
  expect(await answersOf(site)).toEqual(without);
  setClock(DEADLINE - 1);
  expect(await answersOf(site)).toEqual(before);
});

test('context.time is for policies, and does not bring an entry back', async () => {
  const { ask } = await tenants([entry('/tickets/1', 'ann', 'Viewer', DEADLINE)]);
  const asked = { ...question('ann', 'read', 'tickets', '1'), context: { time: '2020-01-01T00:00:00Z' } };
  expect(await ask('evaluation', asked)).toEqual({ decision: true });
  setClock(DEADLINE);
  expect(await ask('evaluation', asked)).toEqual({ decision: false });
});

test('the right to ask about others expires', async () => {
  const { call, store } = await tenants([]);
  await store.commit([{ op: 'grant', ...entry('/', 'app', 'Auditor', DEADLINE) }]);
  const { status, headers } = await call('GET /inspector/config', APP);
  setClock(DEADLINE);
  const again = await call('GET /inspector/config', { ...APP, 'if-none-match': headers.etag });
  expect([status, again.status]).toEqual([200, 403]);
});

test('PUT /access/acl sets and clears an expiry, and the list shows it until it passes', async () => {
  const { call } = await server();
  const put = (more) => call(`PUT ${ACL}`, ROOT, { path: '/vms/700', users: 'ann@pve', roles: 'PVEVMUser', ...more });
  const listed = async () => (await call(`GET ${ACL}`, ROOT)).body.data.filter(({ path }) => path === '/vms/700');
  const row = { path: '/vms/700', roleid: 'PVEVMUser', type: 'user', ugid: 'ann@pve', propagate: 1 };
  for (const cleared of [{}, { expire: 0 }]) {
    await put({ expire: `${DEADLINE}` });
    expect(await listed()).toEqual([{ ...row, expire: DEADLINE }]);
    await put(cleared);
    expect(await listed()).toEqual([row]);
  }
  await put({ expire: DEADLINE });
  setClock(DEADLINE);
  expect(await listed()).toEqual([]);
  expect((await call('GET /api2/json/access/permissions?userid=ann@pve&path=/vms/700', ROOT)).body.data).toEqual({
    '/vms/700': {},
  });
});

test.each([-1, 1.5, 'tomorrow', DEADLINE * 1000])('the expiry %j is a 400, and changes nothing', async (expire) => {
  const { call, store } = await server();
  const { revision } = store;
  const reply = await call(`PUT ${ACL}`, ROOT, { path: '/vms/700', users: 'ann@pve', roles: 'PVEVMUser', expire });
  expect([reply.status, Object.keys(reply.body.errors ?? {}), store.revision]).toEqual([400, ['expire'], revision]);
});

test('without Permissions.Modify, a caller cannot grant for longer than it holds', async () => {
  const { call, store } = await server();
  await store.commit([{ op: 'grant', ...entry('/', 'joe@pve', 'PVEVMAdmin', DEADLINE) }]);
  const grants = async (expire) => {
    await call(`PUT ${ACL}`, byToken('joe@pve!all'), {
      path: '/vms/700',
      users: 'ann@pve',
      roles: 'PVEVMUser',
      expire,
    });
    return store.engine.can('ann@pve', '/vms/700', 'VM.Audit');
  };
  expect([await grants(undefined), await grants(DEADLINE + 1), await grants(DEADLINE)]).toEqual([false, false, true]);
});
