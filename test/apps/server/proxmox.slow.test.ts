import proxmoxApi from 'proxmox-api';
import { expect, test } from 'vitest';
import { formatEndpoint } from '../../../src/api-spec/api-spec.js';
import { packagedSpec } from '../../../src/api-spec/packaged.js';
import { OPERATIONS } from '../../../src/apps/proxmox-api/operations.js';
import { byToken, PASSWORD, ROOT, server } from './servers.js';

const API = '/api2/json';
const FORM = { ...ROOT, 'content-type': 'application/x-www-form-urlencoded' };

test("the proxmox-api client signs in, and walks the manual's example of a monitoring token", async () => {
  const { app } = await server();
  const { port } = new URL(await app.listen({ host: '127.0.0.1', port: 0 }));
  const connect = (credentials) =>
    proxmoxApi({ host: '127.0.0.1', port: Number(port), schema: 'http', ...credentials });

  const root = connect({ username: 'root@pam', password: PASSWORD });
  await root.access.users.$post({ userid: 'max@pve', password: 'the password of max' });
  await root.access.acl.$put({ path: '/vms', users: 'max@pve', roles: 'PVEVMAdmin' });
  const max = connect({ username: 'max@pve', password: 'the password of max' });
  const token = await max.access.users.$('max@pve').token.$('monitoring').$post({ privsep: true });
  const monitor = connect({ tokenID: token['full-tokenid'], tokenSecret: token.value });
  expect(await monitor.access.permissions.$get()).toEqual({});

  await root.access.acl.$put({ path: '/vms', tokens: 'max@pve!monitoring', roles: 'PVEAuditor' });
  expect(await monitor.access.permissions.$get({ path: '/vms' })).toEqual({
    '/vms': { 'VM.Audit': 1, 'VM.GuestAgent.Audit': 1 },
  });
  expect((await max.access.permissions.$get())['/vms']['VM.PowerMgmt']).toBe(1);
  expect(await monitor.version.$get()).toMatchObject({ release: '9.1' });
  await expect(monitor.access.groups.$post({ groupid: 'g' })).rejects.toThrow(
    '403 Permission check failed (/access/groups, Group.Allocate)',
  );
  await expect(root.access.groups.$('管').$get()).rejects.toThrow('400 Parameter verification failed.');
  await expect(root.access.users.$('管@pve').$get()).rejects.toThrow("500 no such user ('?@pve')");

  // Her ticket ends with her password, and the client signs in again by itself.
  await root.access.password.$put({ userid: 'max@pve', password: 'the password of max' });
  expect(await max.access.users.$get()).toHaveLength(1);
});

test('each operation takes the parameters that its endpoint declares', () => {
  const endpoints = packagedSpec('proxmox-access').endpoints.filter(({ path }) => path !== '/access/ticket');
  const declared = endpoints.map((endpoint) => [
    formatEndpoint(endpoint),
    Object.keys(endpoint.parameters ?? {}).sort(),
  ]);
  const taken = Object.entries(OPERATIONS).map(([name, { parameters }]) => [name, Object.keys(parameters).sort()]);
  expect(Object.fromEntries(taken)).toEqual(Object.fromEntries(declared));
});

test('pools answer in both their forms', async () => {
  const { call } = await server();
  await call(`POST ${API}/pools`, ROOT, { poolid: 'lab', comment: 'Lab' });
  await call(`PUT ${API}/pools/lab`, FORM, 'vms=200&vms=201&storage=local');
  await call(`PUT ${API}/pools?poolid=lab&delete=1`, ROOT, { vms: 201 });
  const members = [
    { id: 'storage/local', type: 'storage', storage: 'local' },
    { id: 'qemu/200', type: 'qemu', vmid: 200 },
  ];
  expect((await call(`GET ${API}/pools/lab/`, ROOT)).body.data).toEqual({ poolid: 'lab', comment: 'Lab', members });
  expect((await call(`GET ${API}/pools?poolid=lab&type=qemu`, ROOT)).body.data).toMatchObject([
    { members: members.slice(1) },
  ]);
  expect((await call(`DELETE ${API}/pools/lab`, { ...ROOT, 'content-type': 'application/json' })).body.message).toBe(
    "delete pool failed: pool 'lab' is not empty (contains storage 'local')\n",
  );
  expect((await call(`GET ${API}/pools?poolid=lab`, byToken('joe@pve!all'))).status).toBe(403);
});

test.each([
  ['PUT /access/users/joe@pve', 'userid=ann@pve&enable=0', 400, 'userid'],
  ['PUT /access/acl?path=/vms/100', 'path=/&roles=NoAccess&users=joe@pve', 400, 'path'],
  ['PUT /access/acl', 'path=/vms/100&path=/&roles=NoAccess&users=joe@pve', 400, 'path'],
  ['PUT /access/acl', 'path=/&roles=NoAccess&users=joe@pve&propogate=0', 400, 'propogate'],
  ['PUT /access/acl', 'path=/&roles=NoAccess&users=joe@pve&propagate=', 400, 'propagate'],
  ['PUT /access/acl', 'path=/&roles=NoAccess&users=joe@pve&__proto__=x', 400, '__proto__'],
  ['POST /access/roles', 'roleid=r&privs=VM.Monitor', 400, 'privs'],
  ['POST /access/groups', '', 400, 'groupid'],
  ['DELETE /access/users/root@pam', '', 500],
  ['POST /nodes/n1/qemu', '', 501],
  ['POST /access/users/%E0%A4', '', 400],
])('%s with %j gives %i, and changes nothing', async (line, form, status, parameter) => {
  const { call, store } = await server();
  const { revision } = store;
  const reply = await call(line.replace(' ', ` ${API}`), FORM, form);
  expect([reply.status, reply.headers['content-type'], store.revision]).toEqual([
    status,
    'application/json;charset=UTF-8',
    revision,
  ]);
  expect([reply.body.data, reply.body.message.at(-1), Object.keys(reply.body.errors ?? {})[0]]).toEqual([
    null,
    '\n',
    parameter,
  ]);
});

test('the right is checked before the format, and an unknown user outside an `or` is a 500', async () => {
  const { call } = await server();
  const joe = byToken('joe@pve!all');
  expect((await call(`POST ${API}/access/roles`, joe, { roleid: 'r', privs: 'VM.Monitor' })).status).toBe(403);
  expect((await call(`GET ${API}/access/users/nobody@pve`, joe)).status).toBe(500);
  expect((await call(`GET ${API}/access/users/nobody@pve/token`, joe)).status).toBe(403);
});

test("the realms are open to all, others' permissions are not, and the log names the caller", async () => {
  const { call, store } = await server();
  expect((await call(`GET ${API}/access/domains`)).body.data).toMatchObject([{ realm: 'pam' }, { realm: 'pve' }]);
  expect((await call(`GET ${API}/access/permissions?userid=joe@pve`, byToken('joe@pve!monitor'))).status).toBe(403);
  await call(`POST ${API}/access/groups`, ROOT, { groupid: 'g' });
  expect((await store.log()).at(-1)).toMatchObject({ actor: 'root@pam!all', changes: [{ op: 'addGroup', id: 'g' }] });
});

test('a realm is shown to auditors, and an unknown one fails in the words that clients match', async () => {
  const { call } = await server();
  const show = (realm, headers = ROOT) => call(`GET ${API}/access/domains/${realm}`, headers);
  for (const { realm, ...settings } of (await call(`GET ${API}/access/domains`)).body.data)
    expect((await show(realm)).body.data).toEqual(settings);
  expect(await show('ldap')).toMatchObject({ status: 500, body: { message: "domain 'ldap' does not exist\n" } });
  const refused = [await show('1'), await show('pve', {}), await show('pve', byToken('joe@pve!all'))];
  expect(refused.map(({ status }) => status)).toEqual([400, 401, 403]);
});

test('/access lists what is served below it, to anyone who is signed in', async () => {
  const { call } = await server();
  const { data } = (await call(`GET ${API}/access`, byToken('joe@pve!monitor'))).body;
  expect(
    data
      .map(({ subdir }) => subdir)
      .sort()
      .join(' '),
  ).toBe('acl domains groups password permissions roles ticket users');
  expect((await call(`GET ${API}/access`)).status).toBe(401);
});

test.each([
  ['POST /access/domains', 'managing realms is out of scope'],
  ['PUT /access/domains/pve', 'managing realms is out of scope'],
  ['DELETE /access/domains/pve', 'managing realms is out of scope'],
  ['POST /access/domains/ldap/sync', 'managing realms is out of scope'],
  ['POST /access/openid/login', 'managing realms is out of scope'],
  ['GET /access/tfa', 'second factors are out of scope'],
  ['DELETE /access/tfa/joe@pve/1', 'second factors are out of scope'],
  ['GET /access/users/joe@pve/tfa?multiple=1', 'second factors are out of scope'],
  ['PUT /access/users/joe@pve/unlock-tfa', 'second factors are out of scope'],
])('%s says that %s', async (line, reason) => {
  const { status, body } = await (await server()).call(line.replace(' ', ` ${API}`), ROOT);
  expect([status, body.message]).toEqual([501, expect.stringContaining(`not implemented; ${reason}`)]);
});

test.each([
  ['/access/users/joe@pve', 'comment'],
  ['/access/users/joe@pve', 'firstname'],
  ['/access/users/joe@pve', 'lastname'],
  ['/access/users/joe@pve/token/monitor', 'comment'],
  ['/access/groups/ops', 'comment'],
  ['/pools/dev', 'comment'],
])('on %s, a %s of only spaces clears it', async (path, field) => {
  const { call } = await server();
  await call(`POST ${API}/access/groups`, FORM, 'groupid=ops');
  const after = async (value) => {
    await call(`PUT ${API}${path}`, FORM, `${field}=${value}`);
    return (await call(`GET ${API}${path}`, ROOT)).body.data[field];
  };
  expect([await after('%20a%20'), await after('%20%20')]).toEqual([' a ', undefined]);
});
