import { expect, test } from 'vitest';
import { Engine, stateOf } from '../../../src/core/engine.js';
import { takeChanges } from '../../../src/system-api/batch.js';
import { openidcs } from '../../../src/systems/openidcs/index.js';
import { allow, systemWith } from './worlds.js';

function translation() {
  const system = systemWith({
    hosts: ['h', 'g'],
    users: ['tia', 'raj'].map((name) => ({ name, role: 'user', hosts: ['h'] })),
    vms: [{ name: 'web', host: 'h', owner: 'tia', shares: { raj: 'read-only' } }],
    policies: [allow({ name: 'more', users: ['tia'], actions: ['vm:*'] })],
  });
  system.apply([{ op: 'issueToken', user: 'raj', name: 'old', frozen: true }]);
  return system.engine.toConfig();
}

const commit = (config, change, by) => takeChanges(stateOf(new Engine(openidcs, config)), [change], { now: 1, by });
const deny = { op: 'addPolicy', id: 'stop', effect: 'deny', privileges: ['*'], paths: ['*'] };

test.each([
  { op: 'removeMember', group: 'role:user', member: 'tia' },
  { op: 'addMember', group: 'role:admin', member: 'tia' },
  { op: 'removeGroup', id: 'role:user' },
  { op: 'revoke', path: '/', subject: '@role:user', role: 'user' },
  { op: 'revoke', path: '/', subject: 'tia', role: 'user' },
  { op: 'removePolicy', id: 'share:web:raj' },
  { op: 'removePolicy', id: 'host-acl:h' },
  { op: 'removePolicy', id: 'policy:more' },
  { op: 'removeUser', id: 'raj' },
  { op: 'updateUser', id: 'raj', enabled: false },
  { op: 'updateUser', id: 'raj', expires: 5 },
  { op: 'updateUser', id: 'raj!old', expires: 0 },
  { ...deny, subjects: ['raj'] },
  { op: 'move', from: '/hosts/h/vms/web', to: '/hosts/g/vms/web' },
  { op: 'removeTree', path: 'hosts//g' },
  { op: 'addPool', id: 'hosts/other' },
  { op: 'link', path: '/hosts/g', parent: '/hosts/h' },
])('without its world, a translation refuses %j even to a program', (change) => {
  expect(() => commit(translation(), change, 'program')).toThrow('needs the world');
});

test.each([
  { op: 'addUser', id: 'kim' },
  { op: 'addToken', id: 'tia!bot' },
  { op: 'updateUser', id: 'tia', enabled: false },
  { op: 'removeUser', id: 'raj!old' },
  { ...deny, subjects: ['tia'] },
])('it takes %j, which is right as it is', (change) => {
  expect(commit(translation(), change, 'verb')).toEqual([{ config: [change] }]);
});

test('a program may grant what OpenIDCS could not, and a verb may not', () => {
  const grant = { op: 'grant', path: '/hosts/h/vms/web', subject: 'tia', role: 'operator' };
  expect(commit(translation(), grant, 'program')).toHaveLength(1);
  expect(() => commit(translation(), grant, 'verb')).toThrow('needs the world');
});

test('a config that a program built by itself takes any change', () => {
  const config = { users: [{ id: 'tia' }], groups: [{ id: 'role:user', members: ['tia'] }] };
  expect(commit(config, { op: 'removeMember', group: 'role:user', member: 'tia' }, 'verb')).toHaveLength(1);
});
