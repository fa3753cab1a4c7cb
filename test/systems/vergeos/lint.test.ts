import { expect, test } from 'vitest';
import { lint } from '../../../src/analysis.js';
import { VergeOS } from '../../../src/systems/vergeos/index.js';
import { addTo } from '../additions.js';

const ALL = ['list', 'read', 'create', 'modify', 'delete'];
const [VMS, VM] = [{ type: 'vms' }, { type: 'vms', id: 3 }];

/** A new cloud with a user of each type. kim is in ops. */
function installed() {
  const cloud = VergeOS.install();
  cloud.addUser({ name: 'kim', id: 2, type: 'normal' });
  cloud.addUser({ name: 'lee', id: 3, type: 'vdi' });
  cloud.addUser({ name: 'bot', id: 4, type: 'api' });
  cloud.addGroup({ name: 'ops', id: 1, members: ['kim'] });
  return cloud;
}

const give =
  (to, on, ...levels) =>
  (cloud) =>
    cloud.grant({ to, on, levels });

test('the defaults raise no alarm, even for members of a group of administrators', () => {
  const cloud = installed();
  expect(lint(cloud.engine)).toEqual([]);
  cloud.addMember('ops', 'admin');
  cloud.grant({ to: '@ops', on: 'cloud', levels: ALL });
  cloud.grant({ to: 'bot', on: VM, levels: ALL });
  expect(lint(cloud.engine)).toEqual([]);
});

test.each([
  ['no-effect', 'what kim has on / gives as much', [give('kim', VM, 'read')]],
  ['no-effect', 'what @ops has on /vms gives as much', [give('kim', VMS, 'modify'), give('@ops', VMS, 'modify')]],
  ['no-effect', 'the group is disabled', [give('@ops', VM, 'modify'), (c) => c.setEnabled('@ops', false)]],
  ['no-effect', 'the group has no members', [give('@ops', VM, 'modify'), (c) => c.removeMember('ops', 'kim')]],
  ['no-effect', 'that row exists already', [give('kim', VM, 'create')]],
  ['unknown-path', 'no user has that key', [give('kim', { type: 'users', id: 9 }, 'modify')]],
  ['unknown-path', '/vnets is likely meant', [give('kim', { type: 'networks' }, 'modify')]],
  [
    'unknown-path',
    'the key is /users/3',
    [
      (c) =>
        addTo(c, [
          { op: 'addPolicy', id: 'p', effect: 'deny', subjects: ['kim'], privileges: ['read'], paths: ['/users/lee'] },
        ]),
    ],
  ],
  ['self-escalation', 'give themselves any permission', [give('@ops', { type: 'permissions' }, 'create')]],
  ['self-escalation', "set the root account's password", [give('bot', { type: 'users' }, 'modify')]],
  ['too-open', 'lee is a VDI user, but has delete on all of /vms', [give('lee', VMS, 'delete')]],
  [
    'too-open',
    'every enabled user is in @ops',
    [
      give('@ops', VMS, 'delete'),
      (c) => c.removeUser('lee'),
      (c) => c.addMember('ops', 'bot'),
      (c) => c.addMember('ops', 'admin'),
    ],
  ],
  ['unreachable', 'beyond their own record', [(c) => c.revoke({ to: 'lee', on: 'cloud', levels: ['list'] })]],
  ['unreachable', 'the root account admin is disabled', [(c) => c.setEnabled('admin', false)]],
  [
    'unreachable',
    'admin lacks delete on the cloud',
    [(c) => c.revoke({ to: 'admin', on: 'cloud', levels: ['delete'] })],
  ],
])('%s: %s', (code, message, steps) => {
  const cloud = installed();
  for (const step of steps) step(cloud);
  expect(lint(cloud.engine)).toMatchObject([{ code, message: expect.stringContaining(message) }]);
});

test('a permission without a level is deleted, in each row that holds it', () => {
  const { engine } = new VergeOS({
    users: [{ name: 'kim', id: 2, enabled: false }],
    permissions: [{ to: 'kim', on: VM, levels: [], keys: [8, 9] }],
  });
  const deleting = (key) => expect.stringContaining(`-X DELETE "$VERGE_URL/api/v4/permissions/${key}"`);
  expect(lint(engine)).toMatchObject([{ code: 'no-effect', fix: { commands: [deleting(8), deleting(9)] } }]);
});
