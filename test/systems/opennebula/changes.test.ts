import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PermtreeError } from '../../../src/index.js';
import { OpenNebula } from '../../../src/systems/opennebula/index.js';
import { addTo } from '../additions.js';

const LEVELS = ['USE', 'MANAGE', 'ADMIN'];
const TYPES = ['NET', 'VM', 'USER', 'GROUP'];
const IDS = [0, 1, 2];

/** OpenNebula's decision, read straight from a world. */
function reference(world, userId, right, type, id) {
  const user = world.users.find((each) => each.id === userId);
  const object =
    id === null
      ? { group: user?.groups[0], mode: '000', clusters: [] }
      : world.objects.find((each) => each.type === type && each.id === id);
  if (!user || user.enabled === false || !object) return false;
  if (object.lock && LEVELS.indexOf(right) >= LEVELS.indexOf(object.lock)) return false;
  if (userId === 0 || user.groups.includes(0)) return true;
  const fits = [object.owner === userId, user.groups.includes(object.group), true];
  if (fits.some((fit, place) => fit && object.mode[place] & { USE: 4, MANAGE: 2, ADMIN: 1 }[right])) return true;
  const subjects = ['*', `#${userId}`, ...user.groups.map((group) => `@${group}`)];
  const wide = object.reservation ? [] : ['*', ...object.clusters.map((cluster) => `%${cluster}`)];
  return world.rules.some(({ rule }) => {
    const [subject, types, selector, rights, zone] = rule.split(/[ /]/);
    return (
      subjects.includes(subject) &&
      types.split('+').includes(type) &&
      rights.split('+').includes(right) &&
      [`#${id}`, `@${object.group}`, ...wide].includes(selector) &&
      ['*', `#${world.zone}`].includes(zone)
    );
  });
}

const id = fc.constantFrom(...IDS);
const some = (values) => fc.subarray(values, { minLength: 1 }).map((names) => names.join('+'));
const selector = (...signs) => fc.constantFrom('*', ...signs.flatMap((sign) => IDS.map((each) => sign + each)));
const rule = fc
  .tuple(
    selector('#', '@'),
    fc.oneof(fc.constant('NET'), some(TYPES)),
    selector('#', '@', '%'),
    some([...LEVELS, 'CREATE']),
    fc.constantFrom('', '#1', '*'),
  )
  .map(([subject, types, objects, rights, zone]) => `${subject} ${types}/${objects} ${rights} ${zone}`);
const mode = fc.constantFrom('000', '600', '640', '124', '070');
const target = fc.record({ type: fc.constantFrom(...TYPES), id });
const user = fc.record({
  id,
  groups: fc.constantFrom([1], [2], [1, 2], [2, 1], [1, 0]),
  enabled: fc.constantFrom(true, true, false),
});
const owned = { id, owner: id, group: id, mode };
const object = fc.oneof(
  fc.record({ type: fc.constant('VM'), ...owned }),
  fc.record({ type: fc.constant('NET'), ...owned, clusters: fc.subarray(IDS), reservation: fc.boolean() }),
);
const call = (method, ...args) => fc.tuple(fc.constant(method), ...args);
const change = fc.oneof(
  { arbitrary: call('addRule', rule), weight: 5 },
  { arbitrary: call('removeRule', fc.nat(8)), weight: 2 },
  { arbitrary: call('addUser', user), weight: 2 },
  { arbitrary: call('addObject', object), weight: 2 },
  call('updateUser', user),
  call('updateObject', object),
  call('remove', target),
  call('chmod', id, target, mode),
  call('lock', id, target, fc.constantFrom(...LEVELS)),
  call('unlock', id, target),
  call('addGroup', id),
  call('addGroupAdmin', id, id),
  call('removeGroupAdmin', id, id),
);
const requests = IDS.flatMap((who) =>
  TYPES.flatMap((type) => [
    [who, 'CREATE', type, null],
    ...IDS.flatMap((each) => LEVELS.map((right) => [who, right, type, each])),
  ]),
);

test('after any changes the answers are those of the world, and a refused change leaves it alone', () => {
  fc.assert(
    fc.property(fc.array(change, { maxLength: 60, size: 'max' }), (changes) => {
      const one = new OpenNebula();
      for (const [method, ...args] of changes) {
        const before = one.toWorld();
        try {
          one[method](...args);
        } catch (error) {
          if (!(error instanceof PermtreeError) || error.message.startsWith('changes[')) throw error;
          expect(one.toWorld()).toEqual(before);
        }
        const world = one.toWorld();
        const wrong = requests.filter(
          ([who, right, type, id]) => one.can(who, right, { type, id }) !== reference(world, who, right, type, id),
        );
        expect(wrong).toEqual([]);
      }
      const rebuilt = new OpenNebula(JSON.parse(JSON.stringify(one.toWorld())));
      expect(one.engine.toConfig()).toEqual(rebuilt.engine.toConfig());
    }),
    { numRuns: 200 },
  );
});

const vm = { type: 'VM', id: 1 };
const world = {
  users: [
    { id: 0, groups: [0] },
    { id: 2, groups: [100] },
  ],
  objects: [{ ...vm, owner: 0, group: 100, mode: '000' }],
};

test('a right that two rules give goes with the second', () => {
  const one = new OpenNebula({ ...world, rules: ['#2 VM/#1 USE', '#2 VM+NET/#1 USE+MANAGE'] });
  one.removeRule(1);
  expect([one.can(2, 'USE', vm), one.can(2, 'MANAGE', vm)]).toEqual([true, false]);
  one.removeRule(0);
  expect(one.can(2, 'USE', vm)).toBe(false);
  expect(one.addRule('#2 VM/#1 USE')).toBe(2);
});

test('administrators still create after a rule that says so is removed', () => {
  const one = new OpenNebula({ users: [{ id: 2, groups: [0] }], rules: ['@0 VM/* CREATE'] });
  one.removeRule(0);
  expect(one.can(2, 'CREATE', { type: 'VM' })).toBe(true);
});

test.each([
  ['USER', 2, ['#2 VM/* USE', '* USER/#2 USE']],
  ['GROUP', 7, ['@7 VM/* USE', '* VM/@7 USE']],
  ['CLUSTER', 7, ['* NET/%7 USE']],
  ['ZONE', 7, ['* VM/* USE #7']],
  ['VM', 1, ['* VM/#1 USE']],
])('removing %s %i drops %j', (type, id, dropped) => {
  const objects = [...world.objects, ...['GROUP', 'CLUSTER', 'ZONE'].map((each) => ({ type: each, id: 7 }))];
  const kept = ['* VM+NET/#1 USE #0', '@2 VM/#7 USE #0'];
  const one = new OpenNebula({ ...world, objects, rules: [...dropped, ...kept] });
  one.remove({ type, id });
  expect(one.rules().map((each) => each.rule)).toEqual(kept);
});

test('a change that the engine refuses leaves the world as it was', () => {
  const one = new OpenNebula(world);
  addTo(one, [{ op: 'removeUser', id: '2' }]);
  const before = one.toWorld();
  expect(() => one.addRule('#2 VM/* USE')).toThrow("unknown user '2'");
  expect(one.toWorld()).toEqual(before);
});

test('an undefined field in an update keeps its value', () => {
  const one = new OpenNebula(world);
  one.lock(0, vm);
  one.updateObject({ ...vm, owner: 2, lock: undefined });
  expect(one.object(vm)).toMatchObject({ owner: 2, lock: 'USE', lockOwner: 0 });
});

test("a group's admin who leaves the group loses the admin's rules", () => {
  const one = new OpenNebula({ ...world, rules: ['#2 VM/@100 ADMIN'] });
  one.addGroupAdmin(2, 100);
  one.updateUser({ id: 2, groups: [1, 100] });
  expect(one.can(2, 'MANAGE', vm)).toBe(true);
  one.updateUser({ id: 2, groups: [1] });
  expect([one.can(2, 'MANAGE', vm), one.can(2, 'MANAGE', { type: 'GROUP', id: 100 })]).toEqual([false, false]);
  expect(one.rules()).toEqual([{ id: 0, rule: '#2 VM/@100 ADMIN #0' }]);
});
