import { expect, test } from 'vitest';
import { Random } from '../../../bench/random.js';
import { PermtreeError } from '../../../src/base/errors.js';
import { stateOf } from '../../../src/core/engine.js';
import { dryRunWorld } from '../../../src/system-api/installation.js';
import { namesOf } from '../../../src/system-api/naming.js';
import { open } from '../../../src/systems/ovirt/installation.js';
import { addTo } from '../additions.js';
import { change, world } from '../worlds/ovirt.js';
import { failure, named, permission, siteWith } from './sites.js';

const may = ({ engine }, user, object, actionGroup = 'RUN_VM') => {
  const { subjectOf, pathOf } = namesOf(engine);
  return engine.can(subjectOf(user), pathOf(object), actionGroup);
};

/** All that can be seen of an installation. Each name that it prints must read back. */
function picture(installation) {
  const names = namesOf(installation.engine);
  const config = installation.engine.toConfig();
  const objects = [...installation.objects()];
  const paths = objects.map(({ path }) => path);
  const subjects = ['*', ...config.users.map(({ id }) => id), ...config.groups.map(({ id }) => `@${id}`)];
  const shown = { paths: paths.map(names.path), subjects: subjects.map(names.subject) };
  expect([shown.paths.map(names.pathOf), shown.subjects.map(names.subjectOf)]).toEqual([paths, subjects]);
  return { world: installation.toWorld(), config, objects, shown, lint: [...installation.lint()] };
}

test.each([11, 222, 3333, 44444])(
  'seed %i: changed is as freshly opened, and a trial or a failure leaves no trace',
  (seed) => {
    const random = new Random(seed);
    const installation = open(world(random));
    const made = new Set();
    for (let turn = 0; turn < 100; turn++) {
      const before = picture(installation);
      const fresh = open(JSON.parse(JSON.stringify(before.world)));
      expect(picture(fresh)).toEqual(before);
      const next = change(random, before.world);
      expect(() => installation.apply([next, { op: 'removeObject', object: 'System' }])).toThrow(PermtreeError);
      try {
        dryRunWorld(
          stateOf(installation.engine),
          () => installation.apply([next], 0),
          () => {},
        );
      } catch (error) {
        expect(() => fresh.apply([next])).toThrow(error.message);
        continue;
      } finally {
        expect(picture(installation)).toEqual(before);
      }
      for (const each of [installation, fresh]) each.apply([next]);
      expect(installation.toWorld()).toEqual(fresh.toWorld());
      made.add(next.op);
    }
    expect(made.size).toBeGreaterThan(11);
  },
);

test('a permission goes by names, and reaches what is added later', () => {
  const site = named();
  site.apply([
    { op: 'addPermission', principal: 'ops', role: 'Starter', object: 'cluster:north' },
    { op: 'addObject', type: 'vm', id: 'v3', name: 'wiki', parents: ['cluster:north'] },
  ]);
  expect([may(site, 'lee', 'wiki'), may(site, 'kim', 'wiki')]).toEqual([true, false]);
});

test('a VM that moves takes its disk along, and a shared disk leaves the cluster too', () => {
  const site = named(['lee@corp Starter c1', 'kim@internal-authz Starter c2']);
  const reach = (user) => ['mail', 'spool', 'quorum'].filter((object) => may(site, user, object));
  expect(reach('lee')).toEqual(['mail', 'spool', 'quorum']);
  site.apply([{ op: 'moveObject', object: 'mail', parents: ['spare'] }]);
  expect([reach('lee'), reach('kim')]).toEqual([[], ['mail', 'spool']]);
});

test('a removed VM leaves its disks, and its permissions to no namesake', () => {
  const site = named(['lee@corp Starter v1']);
  site.apply([
    { op: 'removeObject', object: 'mail' },
    { op: 'addObject', type: 'VM', id: 'v1', name: 'mail', parents: ['c1'] },
  ]);
  expect([may(site, 'lee', 'mail'), may(site, 'lee', 'spool'), may(site, 'admin', 'spool')]).toEqual([
    false,
    false,
    true,
  ]);
});

test('a renamed object keeps the denies on it, and loses its old name', () => {
  const site = named();
  addTo(site, [{ op: 'addPolicy', id: 'no', effect: 'deny', subjects: ['*'], privileges: ['*'], paths: ['/v1'] }]);
  site.apply([{ op: 'renameObject', object: 'mail', name: 'post' }]);
  expect(may(site, 'admin', 'post')).toBe(false);
  expect(() => may(site, 'admin', 'mail')).toThrow("unknown object 'mail'");
});

test.each([
  [{ op: 'addPermission', ...permission('kim UserRole desk-1') }, "VM 'desk-1' is in the pool 'desks'"],
  [{ op: 'addPermission', ...permission('kim UserRole red') }, 'takes no permission'],
  [{ op: 'addPermission', ...permission('kim UserRole north') }, 'could be'],
  [{ op: 'addPermission', ...permission('kim UserRole mail'), propagate: false }, "unknown field 'propagate'"],
  [{ op: 'removePermission', ...permission('admin SuperUser System') }, 'the last SuperUser'],
  [{ op: 'removePermission', ...permission('Everyone Starter System') }, "Everyone's permissions on System"],
  [{ op: 'removePermission', ...permission('admin SuperUser mail') }, "on 'mail' itself"],
  [{ op: 'removeUser', name: 'admin' }, 'the last SuperUser'],
  [{ op: 'removeGroup', name: 'Everyone' }, 'built in'],
  [{ op: 'addUser', name: 'ops@corp' }, 'could mean either'],
  [{ op: 'addUser', name: 'max', uuid: 'u-kim' }, 'another user has the UUID'],
  [{ op: 'addGroup', name: 'admin' }, 'could mean either'],
  [{ op: 'setGroups', user: 'kim', groups: ['opps'] }, "unknown group 'opps'"],
  [{ op: 'removeRole', name: 'Starter' }, 'in use by a permission'],
  [{ op: 'updateRole', name: 'UserRole', actionGroups: [] }, 'read-only'],
  [{ op: 'updateRole', name: 'Starter', actionGroups: ['CREATE_HOST'] }, 'a USER role cannot hold'],
  [{ op: 'removeObject', object: 'cluster:north' }, 'is not empty'],
  [{ op: 'removeObject', object: 'desks' }, 'is not empty'],
  [{ op: 'moveObject', object: 'mail', parents: ['far'] }, 'cannot change its data centre'],
  [{ op: 'moveObject', object: 'mail', parents: ['c1', 'c2'] }, 'has one parent'],
  [{ op: 'moveObject', object: 'mail', parents: ['desks'] }, 'does not inherit from a VmPool'],
  [{ op: 'moveObject', object: 'data', parents: ['d1', 'd2'] }, 'cannot change its data centre'],
  [{ op: 'moveObject', object: 'spool', parents: ['v1', 'v2', 's1'] }, 'one VM or template'],
  [{ op: 'addObject', type: 'Disk', id: 'k3', parents: ['mail'] }, "a LUN's parent is System"],
  [{ op: 'addObject', type: 'VM', id: 'v1', parents: ['c1'] }, 'already exists'],
])('%j is refused', (refused, message) => {
  expect(() => named(['Everyone Starter System']).apply([refused])).toThrow(message);
});

test("a token's entry is no SuperUser permission, keeps its role in use, and is no part of the world", () => {
  const site = named();
  const before = site.toWorld();
  addTo(site, [
    { op: 'addToken', id: 'admin!ci' },
    ...['SuperUser', 'Starter'].map((role) => ({ op: 'grant', path: '/System', subject: 'admin!ci', role })),
  ]);
  expect(() => site.apply([{ op: 'removeUser', name: 'admin' }])).toThrow('the last SuperUser');
  expect(() => site.apply([{ op: 'removeRole', name: 'Starter' }])).toThrow("a token's entry");
  expect(site.toWorld()).toEqual(before);
});

test('an entry that a document has added counts as a permission, and can be removed as one', () => {
  const site = siteWith('ann SuperUser System');
  addTo(site, [{ op: 'grant', path: '/System', subject: 'bob', role: 'SuperUser' }]);
  site.revoke('bob', ['ann SuperUser System', 'ann SuperUser System'].map(permission));
  expect(() => site.revoke('bob', [permission('bob SuperUser System')])).toThrow(failure('conflict', 'the last'));
  site.grant('bob', [permission('ann SuperUser System')]);
  site.revoke('ann', [permission('bob SuperUser System')]);
  expect(site.engine.whoCan('/System', 'LOGIN')).toEqual(['ann']);
});

test('setting the groups of a user ends a membership that a document has added', () => {
  const site = named(['ops@corp Starter c1']);
  addTo(site, [{ op: 'addMember', group: 'ops@corp', member: 'kim@internal-authz' }]);
  expect(may(site, 'kim', 'mail')).toBe(true);
  site.apply([{ op: 'setGroups', user: 'kim', groups: [] }]);
  expect(may(site, 'kim', 'mail')).toBe(false);
});
