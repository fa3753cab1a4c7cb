import { describe, expect, test } from 'vitest';
import { stateOf } from '../../../src/core/engine.js';
import { replay } from '../../../src/system-api/batch.js';
import { importTables } from '../../../src/systems/vergeos/index.js';
import { open } from '../../../src/systems/vergeos/installation.js';
import { ALL, permission, storeOf, tables } from './exports.js';

const freeze = (...paths) => ({
  op: 'addPolicy',
  id: 'freeze',
  effect: 'deny',
  subjects: ['kim'],
  privileges: ['*'],
  paths,
});

test('a new user gets the defaults, and a key that nobody has had', async () => {
  const data = tables();
  data.permissions.push(permission(40, 12, 'users', 5, 'modify'));
  const store = await storeOf(data);
  await store.ok('user add max', 'user delete max', 'user add noa --groups support --comment new');
  const questions = ['noa /vnets read', 'noa /users/7 modify', 'noa /vms/mail modify', 'kim /users/noa modify'];
  expect(await Promise.all(questions.map(store.can))).toEqual([true, true, true, false]);
});

test.each([
  'user delete boss',
  'user modify boss --enable 0',
  'user modify boss --expire 99',
  'acl delete / --users boss --roles modify',
  'tree remove /',
])('the root account stays: %s', async (line) => {
  const store = await storeOf();
  expect(await store.refusal(line)).toContain("'boss' is the root account");
  expect(await store.can('boss / modify')).toBe(true);
});

test('another administrator can go, and root is still root under a new name', async () => {
  const data = tables();
  data.permissions.push(permission(40, 12, '/', 0, ALL));
  const store = await storeOf(data);
  await store.ok('user delete kim');
  await store.applying({ op: 'renameUser', name: '/users/1', newName: 'chief' });
  expect(await store.refusal('user delete chief')).toContain('is the root account');
  expect((await store.applying({ op: 'setRoot', name: 'lee' })).stderr).toContain("the root account is 'chief'");
});

test.each([
  ['no user has the key 1', (data) => Object.assign(data.users[0], { $key: 9 })],
  [
    'the key 1 is not an administrator',
    (data) => [3, 1].map(($key, at) => Object.assign(data.users[at * 2], { $key })),
  ],
])('where %s, any exported user may be root until one is named', async (_, edit) => {
  const data = tables();
  edit(data);
  const store = await storeOf(data);
  for (const line of ['user delete kim', 'user delete boss', 'user modify boss --enable 0']) {
    expect(await store.refusal(line)).toContain('may be the root account');
  }
  await store.ok('user add max', 'user delete max', 'user modify kim --enable 0');
  await store.applying({ op: 'setRoot', name: 'boss' });
  await store.ok('user delete kim');
});

test('entries are granted and revoked by name, and never widened', async () => {
  const store = await storeOf();
  await store.ok('acl modify /vms/mail --users lee --roles modify,delete --propagate 0');
  await store.ok('acl delete /vms/8 --users lee --roles delete');
  expect([await store.can('lee /vms/8 modify'), await store.can('lee /vms/8 delete')]).toEqual([true, false]);
  expect(await store.refusal('acl modify /vms --users lee --roles read --propagate 0')).toContain('always');
  expect(await store.can('lee /vms/99 read')).toBe(false);
});

test('a disabled group takes members, and gives them nothing until it is enabled', async () => {
  const store = await storeOf();
  await store.ok('user modify kim --groups interns');
  expect([await store.can('kim /vnets read'), await store.can('kim /vms read')]).toEqual([false, false]);
  await store.applying(
    { op: 'renameGroup', name: 'interns', newName: 'juniors' },
    { op: 'setEnabled', subject: '@juniors', enabled: true },
  );
  expect([await store.can('kim /vnets read'), await store.can('lee /vnets read')]).toEqual([true, true]);
});

test("a group's record, and a removed row, take their permissions with them", async () => {
  const store = await storeOf();
  await store.ok('group add temps', 'acl modify /groups/temps --users kim --roles modify');
  expect(await store.can('kim /groups/3 modify')).toBe(true);
  await store.ok('group delete temps', 'tree remove /tenants/Globex');
  expect([await store.can('kim /groups/3 modify'), await store.can('kim /tenants/6 delete')]).toEqual([false, false]);
  expect(await store.refusal('check kim /tenants/Globex read')).toContain("unknown tenant 'Globex'");
});

test.each([
  ['role add Operator --privs read', 'VergeOS has no roles'],
  ['pool add web', 'VergeOS has no pools'],
  ['tree move /vms/8 /vms/9', 'never changes the key'],
])('%s is refused with the way that VergeOS has', async (line, way) => {
  expect(await (await storeOf()).refusal(line)).toContain(way);
});

test.each([
  [{ op: 'revoke', to: 'kim', on: '/tenants/Globx', levels: ['read'] }, "did you mean 'Globex'?"],
  [{ op: 'revoke', to: 'kim', on: { type: 'tenant', id: 6 }, levels: ['read'] }, "did you mean 'tenants'?"],
  [{ op: 'grant', to: 'kim', on: { type: 'vms', id: '' }, levels: ['read'] }, "'id' must be"],
  [{ op: 'grant', to: 'kim', on: '', levels: ['read'] }, "expected 'cloud'"],
  [{ op: 'grant', to: 'kim', on: '/', level: ['read'] }, "did you mean 'levels'?"],
  [{ op: 'addUser', name: 'max', identity: 21 }, "identity 21 belongs to 'support'"],
  [{ op: 'join', group: '/users/2', member: 'lee' }, "unknown group '/users/2'"],
  [{ op: 'removeRow', on: '/users/boss' }, 'goes with removeUser'],
  [{ op: 'nameRow', on: '/vms', name: 'all' }, 'must be one row'],
  [freeze('/vm/**'), "did you mean 'vms'?"],
  [freeze('/vms/mail/**'), 'write /vms/8'],
  [freeze('/vms/mai*'), 'matched against keys'],
])('a bad change fails the whole list: %j', async (change, message) => {
  const store = await storeOf();
  const { stderr } = await store.applying({ op: 'grant', to: 'lee', on: 'cloud', levels: ['delete'] }, change);
  expect(stderr).toContain(message);
  expect(await store.can('lee / delete')).toBe(false);
});

test('a name in a scope is a name too', async () => {
  const store = await storeOf();
  await store.applying({ op: 'revoke', to: 'kim', on: { type: 'tenants', id: 'Globex' }, levels: ['delete'] });
  expect(await store.can('kim /tenants/6 delete')).toBe(false);
});

test("an operator's deny follows its row through a rename, and listings count it", async () => {
  const store = await storeOf();
  await store.applying(freeze('/vms/mail'), { op: 'nameRow', on: '/vms/mail', name: 'post' });
  expect(await store.can('kim /vms/post read')).toBe(false);
  expect(await store.ok('user permissions kim --path /vms/post')).not.toContain('read');
  expect((await store.applying({ op: 'renameUser', name: 'kim', newName: 'kay' })).stderr).toContain('would lose');
});

describe('a store without a world', () => {
  const older = () => storeOf({ model: 'vergeos', ...importTables(tables()).cloud.engine.toConfig() }, '');

  test('answers by keys, and takes additions', async () => {
    const store = await older();
    await store.ok('user token add boss ci', "acl modify /vms/3 --tokens 'boss!ci' --roles delete");
    expect([await store.can("'boss!ci' /vms/3 delete"), await store.can("'boss!ci' /vms/4 delete")]).toEqual([
      true,
      false,
    ]);
    expect(await store.refusal('check lee /vms/08 read')).toContain('invalid path');
  });

  test.each([
    'user add max',
    'acl modify /vms/3 --users kim --roles delete',
    'group add temps',
    'user modify boss --expire 1',
    'user delete boss',
    'user modify boss --enable 0',
    'user modify kim --groups interns',
  ])('refuses %s', async (line) => expect(await (await older()).refusal(line)).toContain('import the export again'));
});

test('a new grant of read also sets list, and one in an older log does not', async () => {
  const store = await storeOf();
  const grant = { op: 'grant', to: 'lee', on: '/vms/1', levels: ['read'] };
  await store.applying(grant);
  await store.ok('acl modify /vms/2 --users lee --roles read');
  expect([await store.can('lee /vms/1 list'), await store.can('lee /vms/2 list')]).toEqual([true, true]);

  const { engine } = open({ users: [{ name: 'lee', id: 4 }] });
  replay(stateOf(engine), [{ world: [grant] }], 0);
  expect(['list', 'read'].map((level) => engine.can('lee', '/vms/1', level))).toEqual([false, true]);
});
