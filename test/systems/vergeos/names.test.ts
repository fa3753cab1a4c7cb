import { expect, test } from 'vitest';
import { importer } from '../../../src/systems/vergeos/importer.js';
import { open } from '../../../src/systems/vergeos/installation.js';
import { permission, storeOf, tables } from './exports.js';

const namesOf = (...rows) =>
  open({ users: [{ name: 'kim', id: 2 }], rows: rows.map(([id, name]) => ({ type: 'vms', id, name })) }).names;

test('a row goes by its name or its key, and is printed by name', async () => {
  const store = await storeOf();
  for (const path of ['/tenants/Globex', '/tenants/6', 'tenants/Globex/']) {
    expect(await store.ok(`check kim ${path} delete`)).toContain('ALLOWED kim has delete on /tenants/Globex');
  }
  expect(await store.can("lee '/vms/desk 1' read")).toBe(true);
  expect(await store.ok('check boss /groups/1 read')).toContain('/groups/support');
});

test.each(['/vms/900', `/vms/${'ab'.repeat(20)}`])(
  '%s, which the export lacks, is answered by its table',
  async (path) => {
    const store = await storeOf();
    expect([await store.can(`kim ${path} read`), await store.can(`kim ${path} modify`)]).toEqual([true, false]);
  },
);

test.each([
  ['/vms/Mail', "unknown VM 'Mail'", 'mail'],
  ['/users/kin', "unknown user 'kin'", 'kim'],
  ['/vnets/mail', "unknown network 'mail'", undefined],
  ['/vms/8/x', "unknown VM '8/x'", undefined],
  ['/vm/8', "unknown table 'vm'", 'vms'],
  ['/Tenants', "unknown table 'Tenants'", 'tenants'],
  ['/networks', "unknown table 'networks'", 'vnets'],
  ['/cloud', "unknown table 'cloud'", '/'],
])('%s is an error, with the near miss apart', (typed, message, suggestion) => {
  const error = expect.objectContaining({ code: 'unknown-object', message, ...(suggestion && { suggestion }) });
  expect(() => namesOf([8, 'mail']).pathOf(typed)).toThrow(error);
});

test("a table that is like no other gets the cloud's permissions, and one that is can be declared", async () => {
  const store = await storeOf();
  expect(await store.can('boss /oidc_applications/1 read')).toBe(true);
  expect(await store.refusal('check boss /notes read')).toContain("did you mean 'nodes'?");
  await store.applying({ op: 'addTable', name: 'notes' });
  expect(await store.can('boss /notes read')).toBe(true);
});

test('a key wins over a name, and a row whose name is a key is printed by its own key', () => {
  const names = namesOf([1, '2'], [3, 'tmp'], ['tmp', undefined]);
  expect(['/vms/2', '/vms/tmp'].map(names.pathOf)).toEqual(['/vms/2', '/vms/tmp']);
  expect(['/vms/1', '/vms/3'].map(names.path)).toEqual(['/vms/1', '/vms/3']);
});

test('a name that two rows share means neither, until one is renamed', () => {
  const cloud = open({ rows: [1, 2].map((id) => ({ type: 'vms', id, name: 'web' })) });
  expect(() => cloud.names.pathOf('/vms/web')).toThrow('could be /vms/1 or /vms/2');
  expect(cloud.names.path('/vms/1')).toBe('/vms/1');
  cloud.apply([{ op: 'nameRow', on: '/vms/2', name: 'old web' }]);
  expect([cloud.names.pathOf('/vms/web'), cloud.names.path('/vms/2')]).toEqual(['/vms/1', '/vms/old web']);
});

test.each(['a/b', 'a//b/', ' a', 'a\u001b[2J', 'a*'])('the name %j is taken, but never printed', (name) => {
  const names = namesOf([1, name]);
  expect([names.pathOf(`/vms/${name}`), names.path('/vms/1')]).toEqual(['/vms/1', '/vms/1']);
});

test('an empty rowdisplay is none, and of two for one row the first is kept', () => {
  const data = tables();
  data.permissions.push(
    permission(40, 12, 'vms', 9, 'read', ''),
    permission(41, 14, 'vms', 9, 'read', null),
    permission(42, 12, 'vms', 8, 'read', 'post'),
  );
  const { engine, warnings } = importer([{ name: 'cloud.json', contents: JSON.stringify(data) }]);
  expect(warnings.at(-1)).toBe("permissions/42: /vms/8 keeps the name 'mail', not 'post'");
  expect(engine.explain('kim', '/vms/9', 'read').message).toContain('/vms/9');
});

test('the tree has the cloud, its tables and their known rows', () => {
  const cloud = open({
    users: [{ name: 'kim', id: 2 }],
    permissions: [{ to: 'kim', on: { type: 'vms', id: 3 }, levels: ['read'] }],
    rows: [{ type: 'vnets', id: 1, name: 'DMZ' }],
  });
  expect([...cloud.objects()].filter(({ type }) => type !== 'table')).toEqual([
    { path: '/', type: 'cloud', name: 'cloud' },
    { path: '/users/2', type: 'user', name: 'kim', parent: '/users' },
    { path: '/vms/3', type: 'VM', name: '3', parent: '/vms' },
    { path: '/vnets/1', type: 'network', name: 'DMZ', parent: '/vnets' },
  ]);
});

test("a volume's own key is an error, since its permissions go by a number", async () => {
  const store = await storeOf();
  expect(await store.refusal(`check boss /volumes/${'ab'.repeat(20)} read`)).toContain('names a row by its number');
});
