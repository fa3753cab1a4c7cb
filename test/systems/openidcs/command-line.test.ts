import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';
import { storeWith } from './stores.js';

const LATER = 4_000_000_000;

const WORLD = {
  hosts: ['east', 'west'],
  roles: [{ name: 'backups', permissions: ['vm:backup'] }],
  users: [
    { name: 'tia', role: 'user', hosts: ['east', 'west'] },
    { name: 'raj', role: 'user', hosts: ['east', 'west'] },
    { name: "o'neil", role: 'readonly', hosts: ['east'], enabled: false },
    { name: 'ops', role: 'operator', hosts: ['east'] },
  ],
  vms: [
    { name: 'shop', host: 'east', owner: 'tia', shares: { raj: 'power' } },
    { name: 'wiki', host: 'west', owner: 'raj' },
  ],
  policies: [{ name: 'calm', users: ['ops'], effect: 'deny', actions: ['vm:delete'], resources: ['vm:/shop|wiki/'] }],
  tokens: [{ user: 'raj', name: 'ci', expires: LATER }],
};

test("a list of groups sets a user's roles, on their own VMs too, and keeps their host ACL", async () => {
  const store = await storeWith(WORLD);
  await store.ok('user modify tia --groups role:readonly', 'user modify ops --groups role:admin');
  expect(await store.allows('tia vm:shop vm:delete', 'tia vm:shop vm:read')).toEqual([false, true]);
  expect(await store.allows('ops / sys:config', 'ops vm:wiki vm:read')).toEqual([true, false]);
});

test('a new user has no host, and a role that gives nothing unless one is named', async () => {
  const store = await storeWith(WORLD);
  await store.ok('user add kim', 'user add lee --groups role:admin');
  expect(await store.json('user permissions kim')).toEqual({});
  expect(await store.allows('lee / sys:config', 'lee vm:shop vm:read')).toEqual([true, false]);
});

test('roles are added, assigned, changed and deleted by their names', async () => {
  const store = await storeWith(WORLD);
  const held = () => store.allows('tia / sys:log', 'tia / sys:audit');
  await store.ok('role add logs --privs sys:log', 'acl modify / --users tia --roles logs');
  expect(await held()).toEqual([true, false]);
  await store.ok('role modify logs --privs sys:audit', 'acl modify / --users raj --roles logs');
  expect(await held()).toEqual([false, true]);
  await store.ok('acl delete / --users raj --roles logs');
  expect(await store.allows('raj / sys:audit')).toEqual([false]);
  await store.ok('role delete logs');
  expect(await held()).toEqual([false, false]);
});

test("what deletes a token, a policy or a VM deletes the world's", async () => {
  const store = await storeWith(WORLD);
  await store.ok('user token delete raj ci', 'policy delete calm', 'tree remove vm:wiki', 'user delete raj');
  const { world } = JSON.parse(await store.ok('export --format json'));
  expect(world).toMatchObject({ tokens: [], policies: [], vms: [{ name: 'shop', shares: {} }] });
});

test.each([
  ["user modify raj --groups ''", 'needs a primary role'],
  ['user modify raj --groups role:user,limited-to:east', "'updateUser'"],
  ['user delete tia', "owns VM 'shop'"],
  ['acl modify vm:shop --users ops --roles admin', "'share'"],
  ['acl modify / --users ops --roles admin --propagate 0', 'always counts'],
  ['acl modify / --groups role:user --roles admin', 'as a whole'],
  ['acl delete vm:shop --users raj --roles user', "'unshare'"],
  ['acl delete host:east --groups role:operator --roles operator', 'as a whole'],
  ['group add staff', 'role add'],
  ['group delete role:user', 'role add'],
  ['policy delete share:shop:raj', "the share of vm:shop with 'raj'"],
  ['policy delete host-acl:east', 'the host ACL [east]'],
  ['policy delete needs-a-vm', 'stands for'],
  ['policy add share:wiki:tia --effect deny --subjects tia --privileges vm:read --paths /', 'is kept'],
  ['pool delete hosts/east/shop', "'addVm'"],
  ['tree move vm:shop host:west', "'updateVm'"],
  ['user token modify raj ci --expire 0', "'issueToken'"],
])('%s is refused with the way of OpenIDCS', async (line, way) => {
  const store = await storeWith(WORLD);
  expect(await store(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(way) });
});

test('a listing of permissions counts shares and host ACLs', async () => {
  const store = await storeWith(WORLD);
  const listed = async (line) => Object.values(await store.json(`user permissions ${line}`)).flatMap(Object.keys);
  expect([await listed('raj --path vm:shop'), await listed('ops --path vm:wiki')]).toEqual([
    ['vm:power', 'vm:read'],
    [],
  ]);
});

test.each([
  ['tia vm:shop vm:delete', "tia has vm:delete on vm:shop: it comes from the role 'user' as the owner of vm:shop"],
  ['raj vm:shop vm:read', "the role 'user' through the share of vm:shop"],
  ['raj vm:shop vm:update', "denied by the share of vm:shop with 'raj' (power)"],
  ['tia vm:wiki vm:read', "it counts only on one's own, shared and ownerless VMs"],
  ['ops host:west host:read', 'on host:west: it is denied by the host ACL [east]'],
  ['ops vm:shop vm:delete', "denied by the policy 'calm'"],
  ['tia vm:east/next vm:create', "on vm:east/next: it comes from the role 'user' for new VMs on host:east"],
])('check %s speaks of roles, shares and host ACLs', async (question, words) => {
  const store = await storeWith(WORLD);
  expect((await store(`check ${question}`)).stdout).toContain(words);
});

test.each([
  ['vm:shpo', "did you mean 'vm:shop'"],
  ['shop', "did you mean 'vm:shop'"],
  ['/hosts/eastt', "did you mean 'host:east'"],
  ['/hosts/north/new/x', 'unknown resource'],
])('the unknown resource %s is an error', async (typed, hint) => {
  const store = await storeWith(WORLD);
  expect(await store(`who-can ${typed} vm:read`)).toMatchObject({ status: 2, stderr: expect.stringContaining(hint) });
});

test.each([
  ['raj', 'vm:shop', 'vm:console', [{ op: 'share', permissions: ['vm:read', 'vm:power', 'vm:console'] }]],
  ['tia', 'vm:wiki', 'vm:read', [{ op: 'share', permissions: 'read-only' }]],
  ['ops', 'vm:wiki', 'vm:power', [{ op: 'updateUser', hosts: ['east', 'west'] }]],
  ['tia', 'vm:shop', 'vm:migrate', [{ additionalRoles: ['operator'] }]],
  ['ops', '/', 'user:read', [{ op: 'addRole', permissions: ['user:read'] }, { additionalRoles: ['user-read'] }]],
  [
    "o'neil",
    'vm:wiki',
    'vm:backup',
    [{ enabled: true }, { hosts: ['east', 'west'] }, { additionalRoles: ['backups'] }],
  ],
])('the fix for %s on %s for %s works as a shell runs it', async (subject, path, permission, changes) => {
  const store = await storeWith(WORLD);
  const ask = (verb) => permtree([verb, subject, path, permission], '', { PERMTREE_STORE: store.location });
  const [, feed] = /(printf .*) \| permtree apply -$/m.exec((await ask('explain')).stdout);
  const fed = execFileSync('bash', ['-c', feed], { encoding: 'utf8' });
  expect(JSON.parse(fed)).toMatchObject(changes);
  await store('apply -', fed);
  expect((await ask('check')).status).toBe(0);
});
