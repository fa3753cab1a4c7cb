import { expect, test } from 'vitest';
import { Engine, stateOf } from '../../../src/core/engine.js';
import { applyBatch } from '../../../src/system-api/batch.js';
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

const commit = (config, change) => applyBatch(stateOf(new Engine(openidcs, config)), [change]);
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
  { op: 'addUser', id: 'kim' },
  { op: 'grant', path: '/hosts/h/vms/web', subject: 'tia', role: 'operator' },
  { op: 'grant', path: '/hosts/h/vms/web', subject: 'raj!old', role: 'operator' },
  { op: 'updateUser', id: 'raj!old', enabled: true },
  { op: 'removeUser', id: 'raj' },
  { op: 'updateUser', id: 'raj', enabled: false },
  { op: 'updateUser', id: 'raj', expires: 5 },
  { op: 'updateUser', id: 'raj!old', expires: 0 },
  { ...deny, subjects: ['raj'] },
  { op: 'move', from: '/hosts/h/vms/web', to: '/hosts/g/vms/web' },
  { op: 'removeTree', path: 'hosts//g' },
  { op: 'addPool', id: 'hosts/other' },
  { op: 'link', path: '/hosts/g', parent: '/hosts/h' },
])('without its world, a translation refuses %j', (change) => {
  expect(() => commit(translation(), change)).toThrow('needs the world');
});

test.each([
  { op: 'addToken', id: 'tia!bot' },
  { op: 'updateUser', id: 'tia', enabled: false },
  { op: 'updateUser', id: 'raj!old', enabled: false },
  { ...deny, subjects: ['tia'] },
])('it takes %j, which is right as it is', (change) => {
  expect(commit(translation(), change)).toEqual([{ config: [change] }]);
});
