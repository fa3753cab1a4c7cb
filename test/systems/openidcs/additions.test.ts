// What an operator adds to a store, through changes to its world.

import { expect, test } from 'vitest';
import { storeWith } from './stores.js';

const LATER = 4_000_000_000;
const WORLD = {
  hosts: ['east', 'west'],
  roles: [{ name: 'logs', permissions: ['sys:log'] }],
  users: [
    { name: 'ops', role: 'operator', additionalRoles: ['logs'], hosts: 'all' },
    { name: 'tia', role: 'user', hosts: 'all' },
  ],
  vms: [{ name: 'shop', host: 'east' }],
  policies: [{ users: ['tia'], effect: 'deny', actions: ['vm:backup'], resources: ['vm:/shop|wiki/'] }],
};
const MOVE = { op: 'updateVm', name: 'shop', host: 'west' };
const FREEZE = { op: 'issueToken', user: 'ops', name: 'old', frozen: true, expires: LATER };
const TOKEN = [
  { op: 'addToken', id: 'ops!bot' },
  { op: 'grant', path: 'vm:shop', subject: 'ops!bot', role: 'readonly' },
];
const deny = (fields) => ({
  op: 'addPolicy',
  id: 'stop',
  effect: 'deny',
  privileges: ['vm:power'],
  paths: ['*'],
  ...fields,
});

test.each(['vm:shop', '/hosts/east/vms/shop/**', '/hosts/*/vms/sh*', { regex: '/hosts/east/vms/shop(/.*)?' }])(
  "a deny on %j and a token's entry follow a VM to another host",
  async (path) => {
    const store = await storeWith(WORLD);
    await store.commit(...TOKEN, deny({ subjects: ['ops'], paths: [path] }));
    await store.commit(MOVE);
    expect(await store.allows('ops vm:shop vm:power', 'ops!bot vm:shop vm:read')).toEqual([false, true]);
  },
);

test('a VM may leave a deny on its host, but not one that picks it by name', async () => {
  const store = await storeWith(WORLD);
  await store.commit(deny({ subjects: ['ops'], paths: ['/hosts/east/vms/sh*'] }));
  await expect(store.commit(MOVE)).rejects.toThrow('widen it first');
  await store.commit({ op: 'removePolicy', id: 'stop' }, deny({ subjects: ['ops'], paths: ['/hosts/east/**'] }), MOVE);
  expect(await store.allows('ops vm:shop vm:power')).toEqual([true]);
});

test('a namesake inherits nothing, even from the same batch', async () => {
  const store = await storeWith(WORLD);
  await store.commit(...TOKEN, deny({ effect: 'allow', subjects: ['ops'], privileges: ['sys:config'] }));
  await store.commit({ op: 'removeVm', name: 'shop' }, { op: 'addVm', ...WORLD.vms[0] });
  expect(await store.allows('ops!bot vm:shop vm:read', 'ops / sys:config')).toEqual([false, true]);
  await store.commit({ op: 'removeUser', name: 'ops' }, { op: 'addUser', ...WORLD.users[0] });
  expect([await store.allows('ops / sys:config'), await store.json('user token list ops')]).toEqual([[false], []]);
});

test("a deny on a role's holders outlives the last of them", async () => {
  const store = await storeWith(WORLD);
  await store.commit(deny({ subjects: ['@role:operator'] }), { op: 'updateUser', name: 'ops', role: 'guest' });
  await store.commit({ op: 'updateUser', name: 'tia', role: 'operator' });
  expect(await store.allows('tia vm:shop vm:power', 'tia vm:shop vm:read')).toEqual([false, true]);
});

test.each([
  ['logs', { op: 'deleteRole', name: 'logs' }],
  ['operator', { op: 'addRole', name: 'operator', permissions: ['vm:*'] }],
])('a deny by the role %s stops %j', async (role, change) => {
  const store = await storeWith(WORLD);
  await store.commit(deny({ roles: [role] }));
  await expect(store.commit(change)).rejects.toThrow("policy 'stop' goes by role");
});

test.each([
  deny({ subjects: ['ops'] }),
  deny({ subjects: ['@role:operator'] }),
  deny({ roles: ['operator'] }),
  { op: 'updateUser', id: 'ops', expires: LATER - 1 },
])('%j and a frozen token that would get round it are refused, in either order', async (limit) => {
  const store = await storeWith(WORLD);
  await expect(store.commit(limit, FREEZE)).rejects.toThrow('a frozen token');
  await expect(store.commit(FREEZE, limit)).rejects.toThrow("the frozen token 'ops!old'");
});

test('a deny that names the frozen token binds it, as does disabling its user', async () => {
  const store = await storeWith(WORLD);
  await store.commit(FREEZE, deny({ subjects: ['ops', 'ops!old'] }));
  expect(await store.allows('ops!old vm:shop vm:power', 'ops!old vm:shop vm:read')).toEqual([false, true]);
  await store.ok('user modify ops --enable 0');
  expect(await store.allows('ops!old vm:shop vm:read')).toEqual([false]);
  await expect(store.commit({ op: 'updateUser', id: 'ops!old', enabled: true })).rejects.toThrow('cannot change');
  await store.commit({ op: 'removeToken', id: 'ops!old' });
  expect(JSON.parse(await store.ok('export --format json')).world.tokens).toEqual([]);
});
