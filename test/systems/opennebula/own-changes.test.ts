import { expect, test } from 'vitest';
import { OpenNebula } from '../../../src/systems/opennebula/index.js';
import { open } from '../../../src/systems/opennebula/installation.js';
import { addTo } from '../additions.js';
import { DISK, LAB, USERS, WORLD, zoneWith } from './zone.js';

test('new users, groups and objects get their defaults', () => {
  const one = zoneWith({ users: [...USERS, { id: 4, name: 'kim', groups: [100], umask: '137' }] });
  one.apply([
    { op: 'addGroup', name: 'qa' },
    { op: 'addUser', name: 'lee' },
    { op: 'addObject', type: 'vnet', name: 'lan', owner: 'kim' },
  ]);
  const { users, objects, rules } = one.toWorld();
  expect(users.at(-1)).toEqual({ id: 5, name: 'lee', groups: [1] });
  expect(objects.find(({ name }) => name === 'lan')).toMatchObject({
    id: 0,
    owner: 4,
    group: 100,
    mode: '640',
    clusters: [0],
  });
  expect(rules.map(({ rule }) => rule.split(' ')[0])).toEqual(['@101', '@101', '@101', '@101']);
});

test('a rule may have names', () => {
  const one = zoneWith();
  one.apply(['#joe image/#disk USE', '@users VM+NET/@lab MANAGE *'].map((rule) => ({ op: 'addRule', rule })));
  one.apply([{ op: 'removeRule', rule: '#3 IMAGE/#disk use' }]);
  expect(one.toWorld().rules).toEqual([{ id: 1, rule: '@1 VM+NET/@100 MANAGE *' }]);
});

test('a newcomer gets no id that anyone has had, even after the zone is opened again', () => {
  const first = zoneWith({ objects: [{ ...DISK, owner: 20 }] });
  first.apply([
    { op: 'addUser', name: 'kim' },
    { op: 'remove', object: '/USER/kim' },
  ]);
  const one = open(first.toWorld());
  one.apply([{ op: 'addUser', name: 'lee' }]);
  expect(one.toWorld().users.at(-1).id).toBe(22);
});

test('what an operator has added outlives changes to the world', () => {
  const one = zoneWith({ objects: [LAB, { ...DISK, group: 200, mode: '640' }], rules: ['* IMAGE/* USE'] });
  addTo(one, [
    { op: 'updateUser', id: '3', firstName: 'Joseph', expires: 4_000_000_000 },
    { op: 'addToken', id: '3!ci' },
    { op: 'grant', path: '/IMAGE/6', subject: '3!ci', role: 'USE' },
    { op: 'addPolicy', id: 'no', effect: 'deny', subjects: ['@200'], privileges: ['USE'], paths: ['/IMAGE/6'] },
  ]);
  one.apply([
    { op: 'chown', object: '/IMAGE/disk', owner: 'oneadmin', group: 'lab' },
    { op: 'updateUser', user: 'joe', name: 'jo', groups: ['lab'] },
    { op: 'updateUser', user: 'ida', groups: [200] },
  ]);
  expect(one.engine.whoCan('/IMAGE/6', 'USE')).toEqual(['0', '3', '3!ci']);
  expect(one.engine.toConfig().users.at(-1)).toMatchObject({ firstName: 'Joseph', expires: 4_000_000_000 });
});

test.each([
  [{ op: 'chmod', object: '/IMAGE/disk', mode: 640 }, 'three octal digits'],
  [{ op: 'chmod', object: '/USER/ida', mode: '640' }, "is fixed at '600'"],
  [{ op: 'chmod', object: '/IMAGE', mode: '640' }, 'expected /TYPE/ID or /TYPE/NAME'],
  [{ op: 'chown', object: '/VM/web', owner: 'nobody' }, "unknown user 'nobody'"],
  [{ op: 'lock', object: '/VM/web', levle: 'USE' }, "did you mean 'level'?"],
  [{ op: 'lock', object: '/GROUP/lab' }, 'cannot be locked'],
  [{ op: 'addUser', name: 'ida' }, "user 'ida' already exists"],
  [{ op: 'addUser', name: '' }, "needs an 'id' or a 'name'"],
  [{ op: 'addGroup', name: 'users' }, "group 'users' already exists"],
  [{ op: 'addGroupAdmin', user: 'joe', group: 'lab' }, 'not in group 100'],
  [{ op: 'addObject', type: 'VM', id: 9, owner: 2 }, 'already exists'],
  [{ op: 'addRule', rule: '@labs VM/* USE' }, "unknown group 'labs'"],
  [{ op: 'removeRule', rule: '* VM/* USE' }, 'unknown rule'],
  [{ op: 'remove', object: '/GROUP/lab' }, 'user 2 is in it'],
])('%j: %s', (change, message) => {
  expect(() => zoneWith().apply([change])).toThrow(message);
});

test('the class takes ids alone, and fills in no group or cluster', () => {
  const one = new OpenNebula(WORLD);
  expect(() => one.addRule('#joe VM/* USE')).toThrow('invalid rule');
  expect(() => one.addUser({ id: 8, groups: ['lab'] })).toThrow('a list of ids');
  expect(() => one.addObject({ type: 'VM', id: 1, owner: 2 })).toThrow("needs an 'owner' and a 'group'");
  one.addObject({ type: 'HOST', id: 1 });
  expect(one.object({ type: 'HOST', id: 1 }).clusters).toEqual([]);
});
