import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Engine } from '../../../src/index.js';
import { VergeOS, vergeos } from '../../../src/systems/vergeos/index.js';
import { addTo } from '../additions.js';

const VM = { type: 'vms', id: 7 };

/** ann is in inner, which is in outer, which may modify one VM. */
function nested() {
  return new VergeOS({
    root: 'admin',
    users: [
      { name: 'admin', id: 1 },
      { name: 'ann', id: 2 },
    ],
    groups: [
      { name: 'outer', id: 1, members: ['@inner'] },
      { name: 'inner', id: 2, members: ['ann'] },
    ],
    permissions: [{ to: '@outer', on: VM, levels: ['modify'] }],
  });
}

test('groups nest, even in a cycle, and no level implies another', () => {
  const cloud = nested();
  cloud.addMember('inner', '@outer');
  expect(cloud.levels('ann', VM)).toEqual(['modify']);
  expect(cloud.engine.explain('ann', cloud.pathOf(VM), 'modify').message).toContain('modify for @outer on /vms/7');
  expect(cloud.can('@outer', 'modify', VM)).toBe(false);
});

test('a level on one object says nothing about its type', () => {
  const cloud = nested();
  cloud.grant({ to: 'ann', on: VM, levels: ['list', 'create'] });
  expect(cloud.levels('ann', { type: 'vms', id: '7' })).toEqual(['list', 'create', 'modify']);
  expect(cloud.levels('ann', { type: 'vms' })).toEqual([]);
});

test.each(['ann', '@inner', '@outer'])('disabling %s takes the level away until it is enabled', (subject) => {
  const cloud = nested();
  cloud.setEnabled(subject, false);
  cloud.setEnabled(subject, false);
  expect(cloud.engine.whoCan('/vms/7', 'modify')).toEqual([]);
  cloud.setEnabled(subject, true);
  expect(cloud.engine.whoCan('/vms/7', 'modify')).toEqual(['ann']);
});

test("a disabled group's members follow additions, removals, renames and deletions", () => {
  const cloud = nested();
  cloud.setEnabled('@inner', false);
  for (const [index, name] of ['bob', 'cy', 'dee'].entries()) {
    cloud.addUser({ name, id: index + 3, type: 'vdi' });
    cloud.addMember('inner', name);
  }
  cloud.renameUser('ann', 'anna');
  cloud.removeMember('inner', 'cy');
  cloud.removeUser('dee');
  cloud.addUser({ name: 'dee', id: 9, type: 'vdi' });
  expect(cloud.engine.whoCan(cloud.pathOf(VM), 'modify')).toEqual([]);
  cloud.setEnabled('@inner', true);
  expect(cloud.engine.whoCan(cloud.pathOf(VM), 'modify')).toEqual(['anna', 'bob']);
});

test('whatever takes the name or id of something deleted inherits nothing', () => {
  const cloud = nested();
  cloud.addTenant(2);
  for (const type of ['users', 'groups', 'tenants'])
    cloud.grant({ to: 'admin', on: { type, id: 2 }, levels: ['read'] });
  cloud.renameUser('ann', 'anna');
  expect(cloud.engine.whoCan(cloud.pathOf(VM), 'modify')).toEqual(['anna']);
  cloud.removeUser('anna');
  cloud.removeGroup('inner');
  cloud.removeTenant(2);
  cloud.addGroup({ name: 'inner', id: 2, members: ['admin'] });
  expect(cloud.engine.effectivePermissions('admin')).toEqual({});
  expect(() => cloud.tenant(2)).toThrow('unknown tenant 2');
});

test('a rename does not shed a policy', () => {
  const cloud = nested();
  addTo(cloud, [
    { op: 'addPolicy', id: 'freeze', effect: 'deny', subjects: ['ann'], paths: ['/**'], privileges: ['modify'] },
  ]);
  expect(() => cloud.renameUser('ann', 'anna')).toThrow('which a new name would lose');
});

test('no user is deleted while the root account is unknown', () => {
  expect(() => new VergeOS({ users: [{ name: 'ann', id: 2 }] }).removeUser('ann')).toThrow('may be the root account');
});

test.each(['7/', '7/x', '/7', '8/../7', '.', '', '07', '7 ', 0, '0', -7, 7.5, Number.NaN, null, undefined, [7]])(
  'the id %j names nothing',
  (id) => {
    const cloud = nested();
    cloud.grant({ to: 'admin', on: 'cloud', levels: ['modify'] });
    expect(cloud.engine.whoCan(cloud.pathOf({ type: 'vms', id }), 'modify')).toEqual([]);
    expect(() => cloud.grant({ to: 'ann', on: { type: 'vms', id }, levels: ['read'] })).toThrow("'id' must be");
  },
);

test('a type cannot reach into an object, and a misshapen scope throws', () => {
  expect(nested().can('ann', 'modify', { type: 'vms/7' })).toBe(false);
  expect(() => nested().can('ann', 'modify', { type: 'vms', key: 7 })).toThrow("unknown field 'key'");
  expect(() => nested().can('ann', 'modify', 'vms')).toThrow("expected 'cloud', { type } or { type, id }");
  expect(() => nested().can('ann', 'write', VM)).toThrow("unknown privilege 'write'");
});

test.each([
  [(c) => c.grant({ to: 'ann', on: VM, levels: ['read', 'delte'] }), "unknown level 'delte'; did you mean 'delete'?"],
  [(c) => c.grant({ to: 'outer', on: VM, levels: ['list', 'read'] }), /^unknown user 'outer'$/],
  [(c) => c.grant({ to: '*', on: VM, levels: ['read'] }), "no subject '*'"],
  [(c) => c.grant({ to: 'ann', levels: ['read'] }), "'on' is missing"],
  [(c) => c.revoke({ to: 'ann', on: VM, levels: [] }), 'one or more levels'],
  [(c) => c.addUser({ name: 'bob', id: '2', type: 'api' }), "id '2' belongs to 'ann'"],
  [(c) => c.addUser({ name: 'ann', id: 3, type: 'api' }), "user 'ann' already exists"],
  [(c) => c.addUser({ name: 'bob', id: 3, type: 'VDI' }), "'type' must be"],
  [(c) => c.addUser({ name: '@outer', id: 3, type: 'api' }), 'read as a group'],
  [(c) => c.addGroup({ name: 'new', id: 3, enabled: false, members: ['ann', 'bob'] }), "unknown user 'bob'"],
  [(c) => c.addMember('outer', 2), "'member' must be a string"],
  [(c) => c.renameUser('ann', 'admin'), "user 'admin' already exists"],
  [(c) => c.setEnabled('@inner', 'false'), "'enabled' must be true or false"],
  [(c) => c.addTenant(3, c), 'a cloud of its own'],
  [(c) => c.addTenant(4, c.addTenant(3)), 'a cloud of its own'],
])('a refused change leaves the engine as it was: %#', (change, message) => {
  const cloud = nested();
  const before = cloud.engine.toConfig();
  expect(() => change(cloud)).toThrow(message);
  expect(cloud.engine.toConfig()).toEqual(before);
  cloud.addUser({ name: 'bob', id: 3, type: 'api' });
  cloud.addGroup({ name: 'new', id: 3 });
});

test('a world names its faulty record', () => {
  expect(() => new VergeOS({ permissions: [{ to: 'ann', on: VM, levels: ['read'] }] })).toThrow(
    "permissions[0]: unknown user 'ann'",
  );
  expect(() => new VergeOS({ root: 'admin' })).toThrow("unknown user 'admin'");
});

test('the engine alone, rebuilt from its config, follows the written rule in random clouds', () => {
  const names = ['a', 'b', 'c'];
  const subject = fc.constantFrom(...names, ...names.map((name) => `@${name}`));
  const scopes = ['cloud', ...['vms', 'vnets'].flatMap((type) => [{ type }, { type, id: 1 }, { type, id: 11 }])];
  const levels = fc.subarray([...vergeos.privileges], { minLength: 1 });
  const three = (item) => fc.tuple(item, item, item);
  const arbitrary = fc.record({
    users: three(fc.boolean()).map((on) => names.map((name, at) => ({ name, id: at + 1, enabled: on[at] }))),
    groups: three(fc.record({ enabled: fc.boolean(), members: fc.array(subject, { maxLength: 4 }) })).map((groups) =>
      groups.map((group, at) => ({ name: names[at], ...group })),
    ),
    permissions: fc.array(fc.record({ to: subject, on: fc.constantFrom(...scopes), levels })),
  });
  const covers = (on, scope) => on === 'cloud' || (on.type === scope.type && (!on.id || on.id === scope.id));

  fc.assert(
    fc.property(arbitrary, (world) => {
      const engine = new Engine(vergeos, new VergeOS(world).engine.toConfig());
      const allowed = (user, level, scope) => {
        const holders = new Set([user.name]);
        for (const holder of holders) {
          for (const group of world.groups)
            if (group.enabled && group.members.includes(holder)) holders.add(`@${group.name}`);
        }
        return (
          user.enabled &&
          world.permissions.some((p) => holders.has(p.to) && p.levels.includes(level) && covers(p.on, scope))
        );
      };
      for (const scope of scopes) {
        for (const level of vergeos.privileges) {
          const expected = world.users.filter((user) => allowed(user, level, scope)).map((user) => user.name);
          expect(engine.whoCan(`/${scope.type ?? ''}/${scope.id ?? ''}`, level)).toEqual(expected);
        }
      }
    }),
    { numRuns: 300 },
  );
});

test('what a document has added can be taken back like the rest', () => {
  const cloud = new VergeOS({ users: [{ name: 'ann', id: 2 }], groups: [{ name: 'ops' }] });
  const membership = { op: 'addMember', group: 'ops', member: 'ann' };
  cloud.grant({ to: '@ops', on: VM, levels: ['delete'] });
  addTo(cloud, [membership, { op: 'grant', path: '/vms/7', subject: 'ann', role: 'modify' }]);
  expect(cloud.levels('ann', VM)).toEqual(['modify', 'delete']);
  cloud.revoke({ to: 'ann', on: VM, levels: ['modify'] });
  cloud.removeMember('ops', 'ann');
  expect(cloud.levels('ann', VM)).toEqual([]);
  addTo(cloud, [membership]);
  cloud.setEnabled('@ops', false);
  expect(cloud.levels('ann', VM)).toEqual([]);
});
