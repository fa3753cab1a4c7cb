// What VergeOS's Permissions page states: its two worked examples, its defaults, the root account and tenants.

import { describe, expect, test } from 'vitest';
import { VergeOS } from '../../../src/systems/vergeos/index.js';

const ALL = ['list', 'read', 'create', 'modify', 'delete'];

describe('example 1', () => {
  const cloud = () =>
    new VergeOS({
      users: [{ name: 'JSmith', id: 2 }],
      groups: [
        { name: 'machine-operators', members: ['JSmith'] },
        { name: 'assistants', members: ['JSmith'] },
      ],
      permissions: [
        { to: 'JSmith', on: 'cloud', levels: ['list', 'read'] },
        { to: '@machine-operators', on: { type: 'vms' }, levels: ALL },
        ...[1, 2, 3].map((id) => ({ to: '@assistants', on: { type: 'vms', id }, levels: ['list', 'read', 'modify'] })),
      ],
    });

  test.each([
    ['all VMs', { type: 'vms' }, ALL],
    ['any one VM', { type: 'vms', id: 40 }, ALL],
    ['a VM on which assistants have less', { type: 'vms', id: 2 }, ALL],
    ['a network', { type: 'vnets', id: 2 }, ['list', 'read']],
    ['a tenant', { type: 'tenants', id: 2 }, ['list', 'read']],
  ])('JSmith on %s', (_, scope, levels) => expect(cloud().levels('JSmith', scope)).toEqual(levels));

  test('outside machine-operators, only the particular VMs can be modified', () => {
    const demoted = cloud();
    demoted.removeMember('machine-operators', 'JSmith');
    expect(demoted.levels('JSmith', { type: 'vms', id: 2 })).toEqual(['list', 'read', 'modify']);
    expect(demoted.levels('JSmith', { type: 'vms', id: 40 })).toEqual(['list', 'read']);
  });
});

describe('example 2', () => {
  const zcorp = { type: 'tenants', id: 9 };
  const cloud = new VergeOS({
    users: [{ name: 'RJohnson', id: 2 }],
    groups: [{ name: 'tenant-admins', members: ['RJohnson'] }],
    permissions: [
      { to: 'RJohnson', on: 'cloud', levels: ['list', 'read'] },
      { to: '@tenant-admins', on: { type: 'tenants' }, levels: ['list', 'read', 'modify'] },
      { to: 'RJohnson', on: zcorp, levels: ['list', 'read', 'modify', 'delete'] },
    ],
  });

  test.each([
    ['all tenants', { type: 'tenants' }, ['list', 'read', 'modify']],
    ['another tenant', { type: 'tenants', id: 8 }, ['list', 'read', 'modify']],
    ['Zcorp', zcorp, ['list', 'read', 'modify', 'delete']],
    ["a VM with Zcorp's id", { type: 'vms', id: 9 }, ['list', 'read']],
  ])('RJohnson on %s', (_, scope, levels) => expect(cloud.levels('RJohnson', scope)).toEqual(levels));
});

test.each([
  ['normal', ['list', 'read']],
  ['api', ['list', 'read']],
  ['vdi', ['list']],
])('a new %s user has %j everywhere, and may modify their own record', (type, everywhere) => {
  const cloud = VergeOS.install();
  cloud.addUser({ name: 'ann', id: 2, type });
  expect(cloud.levels('ann', 'cloud')).toEqual(everywhere);
  expect(cloud.levels('ann', { type: 'users', id: 1 })).toEqual(everywhere);
  expect(cloud.levels('ann', { type: 'users', id: 2 })).toEqual(['list', 'read', 'modify']);

  cloud.revoke({ to: 'ann', on: 'cloud', levels: everywhere });
  expect(cloud.levels('ann', { type: 'vms', id: 1 })).toEqual([]);
});

test('the root account has every level and cannot be deleted, whatever its name', () => {
  expect(VergeOS.install().levels('admin', 'cloud')).toEqual(ALL);
  const cloud = VergeOS.install('boss');
  expect(() => cloud.removeUser('boss')).toThrow("'boss' is the root account and cannot be deleted");

  cloud.renameUser('boss', 'chief');
  expect(cloud.engine.whoCan(cloud.pathOf('cloud'), 'delete')).toEqual(['chief']);
  expect(() => cloud.removeUser('chief')).toThrow('cannot be deleted');

  cloud.addUser({ name: 'admin', id: 2, type: 'vdi' });
  expect(cloud.levels('admin', 'cloud')).toEqual(['list']);
  cloud.removeUser('admin');
  expect(cloud.engine.whoCan(cloud.pathOf('cloud'), 'list')).toEqual(['chief']);
});

test('a tenant is a separate cloud with its own root account', () => {
  const host = VergeOS.install('hoster');
  const tenant = host.addTenant(9);
  for (const cloud of [host, tenant]) cloud.addUser({ name: 'ann', id: 2, type: 'normal' });
  host.grant({ to: 'ann', on: { type: 'tenants', id: 9 }, levels: ALL });

  expect(host.tenant('9').engine.whoCan(host.pathOf({ type: 'vms', id: 1 }), 'delete')).toEqual(['admin']);
  expect(host.engine.whoCan(host.pathOf({ type: 'tenants', id: 9 }), 'delete')).toEqual(['ann', 'hoster']);
  expect(() => tenant.removeUser('admin')).toThrow('cannot be deleted');
});
