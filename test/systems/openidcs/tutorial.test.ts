// The worked examples of the vendor's permissions tutorial.

import { describe, expect, test } from 'vitest';
import { openidcs } from '../../../src/systems/openidcs/index.js';
import { allow, deny, held, systemWith } from './worlds.js';

const vm = (actions) => actions.split(' ').map((action) => `vm:${action}`);
const TENANT = vm('create read update delete power console snapshot backup');
const BACKUP_OPERATOR = { name: 'backup-operator', permissions: ['vm:read', 'vm:backup', 'vm:snapshot', 'sys:log'] };

test.each([
  ['admin', openidcs.privileges, 28],
  ['operator', [...TENANT, 'vm:migrate', 'host:read', 'net:read', 'net:nat', 'net:proxy'], 13],
  ['user', TENANT, 8],
  ['readonly', ['vm:read', 'host:read', 'net:read', 'sys:log'], 4],
  ['guest', ['vm:read'], 1],
])('the built-in role %s', (role, permissions, count) => {
  const system = systemWith({ users: [{ name: 'ann', role }], vms: [{ name: 'web', host: 'h', owner: 'ann' }] });
  expect(held(system, 'ann')).toEqual(permissions);
  expect(permissions).toHaveLength(count);
});

test('a guest sees only their own VMs, and a share does not widen that', () => {
  const system = systemWith({
    users: [
      { name: 'ann', role: 'user' },
      { name: 'gus', role: 'guest' },
    ],
    vms: [
      { name: 'web', host: 'h', owner: 'ann', shares: { gus: 'full' } },
      { name: 'free', host: 'h' },
    ],
  });
  expect([...held(system, 'gus'), ...held(system, 'gus', 'vm:free')]).toEqual([]);
});

test('a custom role gives what it lists, and additional roles add to the primary one', () => {
  const system = systemWith({
    roles: [BACKUP_OPERATOR],
    users: [
      { name: 'bea', role: 'backup-operator' },
      { name: 'alice', role: 'user', additionalRoles: ['backup-operator'] },
    ],
  });
  expect(held(system, 'bea')).toEqual([...vm('read snapshot backup'), 'sys:log']);
  expect(held(system, 'alice')).toEqual([...TENANT, 'sys:log']);
  expect([system.can('alice', 'sys:log'), system.can('alice', 'host:read')]).toEqual([true, false]);
});

test("a custom role of a built-in one's name replaces it wholly", () => {
  const system = systemWith({
    roles: [{ name: 'guest', permissions: ['vm:console', 'net:i*'] }],
    users: [
      { name: 'ann', role: 'user' },
      { name: 'gus', role: 'guest' },
    ],
    vms: [{ name: 'web', host: 'h', owner: 'ann' }],
  });
  expect(held(system, 'gus')).toEqual(['vm:console', 'net:ippool']);
  expect(system.warnings()).toEqual([expect.stringContaining("counts on everyone's VMs")]);
});

describe('an object ACL', () => {
  const world = {
    roles: [{ name: 'logs', permissions: ['sys:log'] }],
    users: [
      ...['alice', 'bob', 'carol', 'dave', 'eve'].map((name) => ({ name, role: 'user' })),
      { name: 'lou', role: 'logs' },
      { name: 'root', role: 'admin' },
    ],
    vms: [
      {
        name: 'web',
        host: 'h',
        owner: 'alice',
        shares: { alice: [], bob: 'read-only', carol: 'power', dave: 'full', lou: 'read-only', root: ['vm:console'] },
      },
    ],
  };

  test.each([
    ['bob', vm('read')],
    ['carol', vm('read power')],
    ['dave', vm('create read update power console snapshot backup')],
    ['lou', []],
    ['root', vm('console')],
    ['alice', TENANT],
    ['eve', []],
  ])('leaves %s with %j', (user, permissions) => {
    expect(held(systemWith(world), user)).toEqual(permissions);
  });

  test('keeps unlisted tenants out only while they are isolated', () => {
    const system = systemWith({ ...world, settings: { emptyHostAcl: 'allow-all', isolateTenants: false } });
    expect([held(system, 'eve'), held(system, 'bob')]).toEqual([TENANT, vm('read')]);
  });

  test('is part of what the engine lists', () => {
    const system = systemWith(world);
    expect(system.engine.whoCan(system.pathOf('vm:web'), 'vm:power')).toEqual(['alice', 'carol', 'dave']);
  });
});

describe('the policy production-hours', () => {
  const world = {
    users: [
      { name: 'rita', role: 'readonly' },
      { name: 'olga', role: 'operator' },
    ],
    vms: ['prod-db', 'dev-db', 'prod'].map((name) => ({ name, host: 'h' })),
    policies: [
      allow({
        name: 'production-hours',
        users: ['rita', 'olga'],
        actions: ['vm:power', 'vm:update'],
        resources: ['vm:prod-*'],
        conditions: { time: { weekday: [1, 2, 3, 4, 5], hour: [9, 18] }, ip: { cidr: ['10.0.0.0/8'] } },
      }),
    ],
  };

  test.each([
    ['Tue, 05 May 2026 09:00', '10.1.2.3', 'vm:prod-db', 200],
    ['Tue, 05 May 2026 17:59', '10.1.2.3', 'vm:prod-db', 200],
    ['Tue, 05 May 2026 08:59', '10.1.2.3', 'vm:prod-db', 403],
    ['Tue, 05 May 2026 18:00', '10.1.2.3', 'vm:prod-db', 403],
    ['Sat, 09 May 2026 12:00', '10.1.2.3', 'vm:prod-db', 403],
    ['Tue, 05 May 2026 12:00', '192.168.0.1', 'vm:prod-db', 403],
    ['Tue, 05 May 2026 12:00', undefined, 'vm:prod-db', 403],
    ['Tue, 05 May 2026 12:00', '10.1.2.3', 'vm:dev-db', 403],
    ['Tue, 05 May 2026 12:00', '10.1.2.3', 'vm:prod', 403],
  ])('on %s from %s for %s is %i for a viewer, and does not restrict an operator', (time, ip, resource, status) => {
    const [system, context] = [systemWith(world), { time: new Date(`${time} GMT`), ip }];
    expect(system.authorize('rita', 'vm:power', resource, context).status).toBe(status);
    expect(system.can('olga', 'vm:power', resource, context)).toBe(true);
  });

  test('warns that it does not restrict the operator', () => {
    expect(systemWith(world).warnings()).toEqual([expect.stringMatching(/role 'operator' gives .* write a deny/)]);
  });

  test("goes by the installation's time zone", () => {
    const system = systemWith({ ...world, settings: { emptyHostAcl: 'allow-all', timeZone: 'Asia/Shanghai' } });
    const at = (time) => system.can('rita', 'vm:power', 'vm:prod-db', { time: new Date(time), ip: '10.1.2.3' });
    expect([at('2026-05-05T01:00Z'), at('2026-05-05T12:00Z')]).toEqual([true, false]);
  });
});

test('scenario 1: a read-only auditor, who sees a VM but not its console', () => {
  const permissions = ['vm:read', 'host:read', 'net:read', 'sys:log', 'sys:audit'];
  const system = systemWith({
    settings: {},
    roles: [{ name: 'auditor', permissions }],
    users: [
      { name: 'aud', role: 'auditor', hosts: 'all' },
      { name: 'ann', role: 'user' },
    ],
    vms: [{ name: 'web', host: 'h', owner: 'ann' }],
  });
  expect(held(system, 'aud')).toEqual(permissions);
});

test('scenario 2: an operator who cannot delete; the same deny binds an admin', () => {
  const system = systemWith({
    users: [
      { name: 'olga', role: 'operator' },
      { name: 'root', role: 'admin' },
    ],
    policies: [deny({ users: ['olga', 'root'], actions: ['vm:delete', 'host:delete'] })],
  });
  for (const [user, role] of [
    ['olga', 'operator'],
    ['root', 'admin'],
  ]) {
    expect(held(system, user)).toEqual(openidcs.roles[role].filter((each) => !/^(vm|host):delete/.test(each)));
  }
});

test('scenario 3: a tenant who is limited to two hosts', () => {
  const system = systemWith({
    hosts: ['dev-lxd-01', 'dev-docker-01', 'docker-01'],
    users: [{ name: 'dev', role: 'user', hosts: ['dev-lxd-01', 'dev-docker-01'] }],
    vms: [{ name: 'web', host: 'docker-01', owner: 'dev' }],
  });
  expect(system.can('dev', 'vm:create', 'host:dev-lxd-01')).toBe(true);
  expect(system.can('dev', 'vm:create', 'host:docker-01')).toBe(false);
  expect(system.authorize('dev', 'vm:read', 'vm:web').message).toContain('the host ACL [dev-docker-01,dev-lxd-01]');
});

test.each([
  [undefined, false],
  ['deny-all', false],
  ['allow-all', true],
])('with the global switch at %s, an empty host ACL lets an admin onto a host: %s', (emptyHostAcl, allowed) => {
  const system = systemWith({ settings: { emptyHostAcl }, users: [{ name: 'root', role: 'admin', hosts: [] }] });
  expect(system.can('root', 'host:manage', 'host:h')).toBe(allowed);
  expect(system.can('root', 'sys:config')).toBe(true);
});

test.each([
  ['nobody', 'vm:read', 'vm:web', 401],
  ['off', 'vm:read', 'vm:web', 401],
  ['off', 'vm:read', 'vm:gone', 401],
  ['@role:user', 'vm:read', 'vm:web', 401],
  ['ann', 'vm:power', 'vm:web', 403],
  ['ann', 'vm:migrate', 'vm:web', 403],
  ['ann', 'vm:read', 'vm:gone', 403],
  ['ann', 'vm:read', 'vm:web', 200],
])('the flow answers %s asking for %s on %s with %i', (subject, permission, resource, status) => {
  const system = systemWith({
    users: [
      { name: 'ann', role: 'user' },
      { name: 'off', role: 'admin', enabled: false },
    ],
    policies: [
      allow({ users: ['ann'], actions: ['vm:power', 'vm:read'] }),
      deny({ roles: ['user'], actions: ['vm:power'] }),
    ],
  });
  expect(system.authorize(subject, permission, resource)).toMatchObject({ status, allowed: status === 200 });
});
