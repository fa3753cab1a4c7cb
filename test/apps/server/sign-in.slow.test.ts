import { Agent, get } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Throttle } from '../../../src/apps/server/sign-in/throttle.js';
import { opened, sqlite } from '../../support/stores.js';
import { byTicket, byToken, fill, PASSWORD, ROOT, SECRET, server, serverOn } from './servers.js';

const API = '/api2/json';

function moveClock(seconds) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000 });
  onTestFinished(() => vi.useRealTimers());
}

test.each([
  [`PVEAPIToken=joe@pve!all=${SECRET}`, 200],
  [`PVEAPIToken joe@pve!all=${SECRET}`, 200],
  [`Bearer joe@pve!all=${SECRET}`, 200],
  [Buffer.from(`PVEAPIToken=zoë=@pve!all=${SECRET}`).toString('latin1'), 200],
  [`PVEAPIToken=joe@pve!all=${SECRET}0`, 401],
  [`PVEAPIToken=joe@pve!all=${SECRET.slice(0, -1)}`, 401],
  [`PVEAPIToken=joe@pve!all=${SECRET.slice(0, -1)}0`, 401],
  [`PVEAPIToken=joe@pve!none=${SECRET}`, 401],
  [`PVEAPIToken=joe@pve=${PASSWORD}`, 401],
  ['PVEAPIToken=joe@pve!all=', 401],
  ['', 401],
])('Authorization: %s gives %i', async (authorization, status) => {
  const { statusOf } = await server();
  const statuses = [
    await statusOf({ authorization }),
    await statusOf(byToken('joe@pve!all')),
    await statusOf({ authorization }),
  ];
  expect(statuses).toEqual([status, 200, status]);
});

test('a token without a secret cannot be used', async () => {
  const { store, statusOf } = await server();
  await store.commit([{ op: 'addToken', id: 'joe@pve!new' }]);
  expect(await statusOf(byToken('joe@pve!new', 'undefined'))).toBe(401);
});

test.each(['joe@pve', 'zoë=@pve'])(
  'the ticket of %s works raw or escaped, and a write needs its CSRF token',
  async (user) => {
    const { call, signIn, statusOf } = await server();
    const { data } = (await signIn(user)).body;
    const { cookie } = byTicket(data);
    expect(data.username).toBe(user);
    expect([
      await statusOf({ cookie }),
      await statusOf({ cookie: `a=b; PVEAuthCookie=${encodeURIComponent(data.ticket)}` }),
    ]).toEqual([200, 200]);

    const other = (await signIn('ann@pve')).body.data;
    const write = async (headers) =>
      (await call(`POST ${API}/access/users/${encodeURIComponent(user)}/token/new`, headers)).status;
    expect([await write({ cookie }), await write({ ...byTicket(other), cookie }), await write(byTicket(data))]).toEqual(
      [401, 401, 200],
    );
  },
);

test("a ticket cannot be altered, nor used at another store's server", async () => {
  const { signIn, statusOf } = await server();
  const { ticket } = (await signIn('joe@pve')).body.data;
  expect(await statusOf({ cookie: `PVEAuthCookie=${ticket.replace('joe@pve', 'ann@pve')}` })).toBe(401);
  expect(await (await server()).statusOf({ cookie: `PVEAuthCookie=${ticket}` })).toBe(401);
});

test('a ticket lasts two hours, and renews itself for its own user alone', async () => {
  const { signIn, statusOf } = await server();
  const first = (await signIn('joe@pve')).body.data;
  moveClock(7190);
  const renewed = (await signIn('joe@pve', first.ticket)).body.data;
  expect((await signIn('root@pam', first.ticket)).status).toBe(401);
  moveClock(20);
  expect([await statusOf(byTicket(first)), await statusOf(byTicket(renewed))]).toEqual([401, 200]);
  expect((await signIn('joe@pve', first.ticket)).status).toBe(401);
});

test('the realm may be given apart, and a token cannot sign in', async () => {
  const { call, signIn } = await server();
  expect(
    (await call(`POST ${API}/access/ticket`, {}, { username: 'joe', realm: 'pve', password: PASSWORD })).status,
  ).toBe(200);
  expect((await signIn('joe@pve!all', SECRET)).status).toBe(401);
});

test('failures look alike for a wrong password, and for an unknown, disabled or malformed user', async () => {
  const { signIn } = await server();
  const replies = [
    await signIn('joe@pve', 'wrong'),
    await signIn('nobody@pve'),
    await signIn('off@pve'),
    await signIn('a b'),
  ];
  const looks = replies.map(({ status, text, headers }) => JSON.stringify([status, text, Object.keys(headers)]));
  expect([new Set(looks).size, replies[0].status, replies[0].body]).toEqual([
    1,
    401,
    { data: null, message: 'authentication failure\n' },
  ]);
});

test('a burst of guesses is throttled, whatever address it claims; other addresses and users are not', async () => {
  const { signIn } = await server();
  const guesses = Array.from({ length: 14 }, (_, at) =>
    signIn('joe@pve', 'wrong', '192.0.2.1', { 'x-forwarded-for': `198.51.100.${at}` }),
  );
  expect((await Promise.all(guesses)).map(({ status }) => status).sort()).toEqual([
    ...Array(10).fill(401),
    ...Array(4).fill(429),
  ]);
  expect(await signIn('joe@pve', PASSWORD, '192.0.2.1')).toMatchObject({
    status: 429,
    headers: { 'retry-after': expect.any(String) },
  });
  expect([
    (await signIn('joe@pve', PASSWORD, '192.0.2.2')).status,
    (await signIn('ann@pve', PASSWORD, '192.0.2.1')).status,
  ]).toEqual([200, 200]);
  moveClock(301);
  expect((await signIn('joe@pve', PASSWORD, '192.0.2.1')).status).toBe(200);
});

test.each([
  ['one user from many addresses', 20, (at) => ['joe@pve', `192.0.2.${at}`]],
  ['many users from one address', 30, (at) => [`u${at}@pve`, at % 2 ? '192.0.2.1' : '::ffff:192.0.2.1']],
  ['many users from one IPv6 network', 30, (at) => [`u${at}@pve`, `2001:db8::${at}`]],
])('%s are throttled after %i failures', (_, most, attempt) => {
  const throttle = new Throttle();
  let failures = 0;
  while (failures < 100 && throttle.delay(...attempt(failures)) === 0) throttle.fail(...attempt(failures++));
  expect(failures).toBe(most);
});

test.each([
  [[], '192.0.2.1', 403],
  [['192.0.2.0/24'], '192.0.2.1', 200],
  [['192.0.2.0/24'], '198.51.100.1', 403],
])('with the proxies %j, an address forwarded by %s gives %i', async (trustProxy, peer, status) => {
  const { store, call } = await server({ trustProxy });
  const conditions = { ip: { except: ['10.0.0.0/8'] } };
  await store.commit([
    { op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['root@pam'], privileges: ['*'], paths: ['/**'], conditions },
  ]);
  const headers = { ...ROOT, 'x-forwarded-for': '10.0.0.1' };
  expect((await call(`POST ${API}/access/groups`, headers, { groupid: 'g' }, peer)).status).toBe(status);
});

test.each([
  ['PUT /access/users/joe@pve', { enable: 0 }, [401, 401]],
  ['PUT /access/users/joe@pve', { expire: 1 }, [401, 401]],
  ['DELETE /access/users/joe@pve', undefined, [401, 401]],
  ['PUT /access/password', { userid: 'joe@pve', password: PASSWORD }, [401, 200]],
  ['DELETE /access/users/joe@pve/token/all', undefined, [200, 401]],
  ['PUT /access/users/joe@pve/token/all', { regenerate: 1 }, [200, 401]],
])('%s %j takes effect on the next request', async (line, body, statuses) => {
  const { call, signIn, statusOf } = await server();
  const [root, joe] = [(await signIn('root@pam')).body.data, (await signIn('joe@pve')).body.data];
  const both = async () => [await statusOf(byTicket(joe)), await statusOf(byToken('joe@pve!all'))];
  expect(await both()).toEqual([200, 200]);
  expect((await call(line.replace(' ', ` ${API}`), byTicket(root), body)).status).toBe(200);
  expect(await both()).toEqual(statuses);
});

test("strangers' failures do not lock a user out of an address that they have signed in from", () => {
  const throttle = new Throttle();
  throttle.succeed('joe', '192.0.2.1');
  for (let at = 0; at < 20; at++) throttle.fail('joe', `198.51.100.${at}`);
  expect(['192.0.2.1', '192.0.2.2'].map((address) => throttle.delay('joe', address) > 0)).toEqual([false, true]);
});

test('a ticket alone sets no password, and nor does a token', async () => {
  const { call, signIn } = await server();
  const joe = byTicket((await signIn('joe@pve')).body.data);
  const change = async (headers, confirmation) =>
    (
      await call(`PUT ${API}/access/password`, headers, {
        userid: 'joe@pve',
        password: 'another one',
        'confirmation-password': confirmation,
      })
    ).status;
  expect([await change(ROOT), await change(joe), await change(joe, 'wrong')]).toEqual([403, 400, 403]);
  expect(await change(joe, PASSWORD)).toBe(200);
  expect([(await signIn('joe@pve')).status, (await signIn('joe@pve', 'another one')).status]).toEqual([401, 200]);
});

test.each([
  ['a right', 403, (store) => store.commit([{ op: 'revoke', path: '/', subject: 'joe@pve', role: 'PVEVMAdmin' }])],
  ['a secret', 401, (store) => store.write(() => ({ hashes: new Map([['joe@pve!all', 'another']]) }))],
])('%s that is taken away between the guard and the commit cannot be used', async (_, status, takeAway) => {
  const location = await sqlite.place();
  const { store, call } = await serverOn(await fill(await opened(location)));
  const [other, write] = [await opened(location), store.write.bind(store)];
  store.write = (...args) => takeAway(other).then(() => write(...args));
  const reply = await call(`PUT ${API}/access/acl`, byToken('joe@pve!all'), {
    path: '/vms/200',
    roles: 'PVEVMUser',
    users: 'ann@pve',
  });
  expect([reply.status, store.engine.can('ann@pve', '/vms/200', 'VM.Audit')]).toEqual([status, false]);
});

test("single sign-on comes first, leaves tokens working, and takes no change from another site's page", async () => {
  const { call, statusOf } = await server({ authenticate: async (request) => request.headers.from });
  expect([
    await statusOf({ from: 'ann@pve' }),
    await statusOf({ from: 'off@pve' }),
    await statusOf(ROOT),
    await statusOf({}),
  ]).toEqual([200, 401, 200, 401]);
  const add = async (site) =>
    (await call(`POST ${API}/access/groups`, { from: 'root@pam', 'sec-fetch-site': site }, { groupid: 'g' })).status;
  expect([await add('cross-site'), await add('same-origin')]).toEqual([403, 200]);
});

test('on one connection, each request is held to its own header, and to the secret of the moment', async () => {
  const { app, call } = await server();
  const origin = await app.listen({ host: '127.0.0.1', port: 0 });
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const statusOf = (headers) =>
    new Promise((resolve) =>
      get(`${origin}/api2/json/version`, { agent, headers }, (reply) => resolve(reply.resume().statusCode)),
    );
  const joe = byToken('joe@pve!all');
  const statuses = [];
  for (const headers of [joe, joe, byToken('joe@pve!all', `${SECRET}0`), {}, joe])
    statuses.push(await statusOf(headers));
  await call('PUT /api2/json/access/users/joe@pve/token/all', ROOT, { regenerate: 1 });
  expect([...statuses, await statusOf(joe)]).toEqual([200, 200, 401, 401, 200, 401]);
});
