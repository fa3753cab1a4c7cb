import { describe, expect, test } from 'vitest';
import { Engine } from '../../../src/index.js';
import { Ovirt, ovirt } from '../../../src/systems/ovirt/index.js';
import { addTo } from '../additions.js';
import { failure, OBJECTS, permission, siteWith } from './sites.js';

const reach = (site, user, actionGroup) => OBJECTS.map(({ id }) => id).filter((id) => site.can(user, actionGroup, id));

describe("the examples in oVirt's overview of permissions", () => {
  test('UserVmManager on a VM is for that VM', () => {
    expect(reach(siteWith('User1 UserVmManager vm2'), 'User1', 'DELETE_VM')).toEqual(['vm2']);
  });

  test('UserRole on vm1 reaches no other VM, and nothing above', () => {
    expect(reach(siteWith('User1 UserRole vm1'), 'User1', 'RUN_VM')).toEqual(['vm1', 'disk1']);
  });

  test('UserRole on cluster1 reaches all that is in it', () => {
    const inside = ['cluster1', 'host1', 'vm1', 'pool1', 'pooled', 'volume1', 'disk1'];
    expect(reach(siteWith('User1 UserRole cluster1'), 'User1', 'RUN_VM')).toEqual(inside);
  });

  test('a disk is also below its storage domain', () => {
    expect(reach(siteWith('bob DiskOperator sd1'), 'bob', 'DELETE_DISK')).toEqual(['sd1', 'disk1']);
  });

  test.each(['dc1', 'System'])('%s is above the whole tree, but not above tags and bookmarks', (root) => {
    const site = siteWith(`bob SuperUser ${root}`, 'bob SuperUser tag1');
    const refused = OBJECTS.map(({ id }) => id).filter((id) => !site.can('bob', 'TAG_MANAGEMENT', id));
    expect(refused).toEqual(['tag1', 'bookmark1']);
    expect(site.engine.whoCan(site.pathOf('tag1'), 'TAG_MANAGEMENT')).toEqual([]);
  });

  test('Everyone is every user', () => {
    expect(siteWith('Everyone UserRole vm1').engine.whoCan('/vm1', 'RUN_VM')).toEqual(['User1', 'ann', 'bob']);
  });

  test('running a VM with custom properties takes two action groups', () => {
    const site = siteWith('ann UserRole vm1', 'bob UserRole vm1', 'ops SuperUser cluster1');
    const run = ['vm1', 'RUN_VM'];
    const customize = ['vm1', 'CHANGE_VM_CUSTOM_PROPERTIES'];
    expect(site.canRun('bob', [run])).toBe(true);
    expect(site.canRun('bob', [run, customize])).toBe(false);
    expect(site.canRun('bob', [customize, run])).toBe(false);
    expect(site.canRun('ann', [run, customize])).toBe(true);
  });

  test.each([[[]], [null], [undefined]])('a command whose list is %j is refused', (list) => {
    expect(siteWith('bob SuperUser System').canRun('bob', list)).toBe(false);
  });

  test('an admin is whoever has an ADMIN role anywhere', () => {
    const site = siteWith('ops HostAdmin host1', 'bob UserVmManager System');
    expect(['ann', 'bob', 'eve', '@ops'].map((user) => site.isAdmin(user))).toEqual([true, false, false, false]);
  });

  test('only an ADMIN role may be given an ADMIN action group', () => {
    const withType = (type) => new Ovirt({ roles: { Mine: { type, actionGroups: ['RUN_VM', 'CREATE_HOST'] } } });
    expect(withType('ADMIN').roleType('Mine')).toBe('ADMIN');
    expect(() => withType('USER')).toThrow("role 'Mine': a USER role cannot hold the ADMIN action group 'CREATE_HOST'");
  });
});

test('SuperUser is no wildcard', () => {
  const site = siteWith('bob SuperUser System');
  expect(ovirt.privileges.filter((name) => !site.can('bob', name, 'vm1'))).toEqual(['CREATE_INSTANCE', 'EDIT_PROFILE']);
});

test('a VM inherits nothing from its pool', () => {
  expect(reach(siteWith('bob UserRole pool1'), 'bob', 'RUN_VM')).toEqual(['pool1']);
});

test('unknown users and objects are refused, whatever Everyone has on System', () => {
  const site = siteWith('Everyone SuperUser System');
  for (const user of ['eve', 'Everyone', '*', 'ops', '@ops', undefined])
    expect(site.can(user, 'RUN_VM', 'vm1')).toBe(false);
  for (const id of ['vm9', '', '/', 'vm1/x', '/vm1', '..', undefined])
    expect(site.can('bob', 'RUN_VM', id)).toBe(false);
});

test('a malformed command throws, even after a pair that is refused', () => {
  const site = siteWith();
  expect(() =>
    site.canRun('bob', [
      ['vm1', 'RUN_VM'],
      ['vm1', 'RUN_VMS'],
    ]),
  ).toThrow("did you mean 'RUN_VM'");
  expect(() => site.canRun('bob', ['vm1', 'RUN_VM'])).toThrow('[object, action group] pairs');
  expect(() => site.canRun('bob', new Array(1))).toThrow('[object, action group] pairs');
});

test("signing in takes LOGIN on any object, and Everyone's does not count", () => {
  const site = siteWith('Everyone UserRole System', 'ops UserRole vm2', 'bob QuotaConsumer quota1');
  expect(['ann', 'bob', 'eve'].map((user) => site.canSignIn(user))).toEqual([true, false, false]);
  addTo(site, [{ op: 'updateUser', id: 'ann', enabled: false }]);
  expect(site.canSignIn('ann')).toBe(false);
});

test('no two ids share a path, or inherit by their spelling', () => {
  const ids = ['a', 'a/b', 'a b', 'a_0020b', '_a_0020b', '_', '.', '..', '/', 'é', '\ud800', '__proto__', 'system'];
  const objects = ids.map((id) => ({ type: 'VM', id, parents: ['System'] }));
  for (const object of ids) {
    const site = new Ovirt({
      objects,
      users: [{ id: 'bob' }],
      permissions: [{ principal: 'bob', role: 'UserRole', object }],
    });
    expect(ids.filter((id) => site.can('bob', 'RUN_VM', id))).toEqual([object]);
  }
});

test('the config alone makes an equal engine, which explains by the links', () => {
  const engine = new Engine(ovirt, siteWith('ops DiskOperator dc1').engine.toConfig());
  const { allowed, sides } = engine.explain('ann', '/disk1', 'DELETE_DISK');
  expect(allowed).toBe(true);
  expect(sides[0].entries).toMatchObject([{ path: '/dc1', subject: '@ops', role: 'DiskOperator' }]);
});

test('a grant on / is an error, since it would reach unknown ids', () => {
  const change = { op: 'grant', path: '/', subject: 'bob', role: 'SuperUser' };
  expect(() => new Engine(ovirt, siteWith().engine.toConfig()).apply([change])).toThrow('the root is /System');
});

const plus = (type, id, ...parents) => ({ objects: [...OBJECTS, { type, id, parents }] });

test.each([
  [{ permision: [] }, 'invalid-config', "did you mean 'permissions'"],
  [{ objects: [null] }, 'invalid-config', 'objects[0]: expected an object'],
  [plus('Vm', 'x', 'cluster1'), 'invalid-config', "did you mean 'VM'"],
  [plus('VM', 'x', 'pool1'), 'invalid-config', 'a VM does not inherit from a VmPool'],
  [plus('VM', 'x', 'x'), 'invalid-config', 'a VM does not inherit from a VM'],
  [plus('VM', 'x'), 'invalid-config', "object 'x': it has no parents"],
  [plus('VM', 'x', 'cluster3'), 'unknown-object', "object 'x': unknown object 'cluster3'"],
  [plus('VM', 'vm1', 'cluster2'), 'already-exists', 'listed twice'],
  [plus('VM', 'System', 'cluster1'), 'invalid-config', 'the root'],
  [plus('VM', ' '.repeat(300), 'cluster1'), 'invalid-path', 'longer than'],
  [{ groups: ['x'], users: [{ id: 'x' }] }, 'already-exists', 'a group has the same id'],
  [{ users: [{ id: 'Everyone' }] }, 'already-exists', 'a group has the same id'],
  [{ users: [{ id: '*' }] }, 'invalid-name', "'*'"],
  [{ users: [{ id: 'x', groups: ['ops'] }] }, 'unknown-group', "user 'x': unknown group 'ops'"],
  [{ roles: { UserRole: { type: 'USER', actionGroups: [] } } }, 'already-exists', 'read-only'],
  [{ roles: { R: { type: 'USER', actionGroups: ['run_vm'] } } }, 'unknown-privilege', "did you mean 'RUN_VM'"],
  [{ permissions: [permission('everyone UserRole System')] }, 'unknown-user', "did you mean 'Everyone'"],
  [{ permissions: [permission('Everyone UserRol System')] }, 'unknown-role', "did you mean 'UserRole'"],
  [{ permissions: [permission('Everyone UserRole vm1')] }, 'unknown-object', 'permissions[0]'],
])('bad world %# is refused with its cause', (world, code, message) => {
  expect(() => new Ovirt(world)).toThrow(failure(code, message));
});

test('a check by id answers as the engine does on that path, with and without policies', () => {
  const site = siteWith('ann UserRole cluster1', 'bob UserRole vm1');
  const ids = [
    ...OBJECTS.map(({ id }) => id),
    'vm1/disk',
    '../vm1',
    'vm1/',
    '_vm1',
    '',
    '.',
    'x'.repeat(2000),
    7,
    null,
  ];
  const callers = ['ann', 'bob', 'nobody', { id: 'ann' }];
  const answers = (ask) => callers.map((user) => ids.filter((id) => ask(user, id)));
  const byId = () => answers((user, id) => site.can(user, 'RUN_VM', id));
  const byPath = () => answers((user, id) => site.engine.can(user, site.pathOf(id), 'RUN_VM'));
  expect(byId()).toEqual(byPath());
  expect(byId()[1]).toEqual(['vm1', 'disk1']);
  const policy = { op: 'addPolicy', subjects: ['bob'], privileges: ['RUN_VM'] };
  addTo(site, [
    { ...policy, id: 'no', effect: 'deny', paths: ['/vm1'] },
    { ...policy, id: 'yes', effect: 'allow', paths: ['/vm2'] },
  ]);
  expect(byId()).toEqual(byPath());
  expect(byId()[1]).toEqual(['vm2', 'disk1']);
});
