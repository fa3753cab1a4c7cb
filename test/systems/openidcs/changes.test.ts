import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { OpenIDCS } from '../../../src/systems/openidcs/index.js';
import { allow, deny, held, systemWith } from './worlds.js';

const DAY = 24 * 60 * 60 * 1000;
beforeEach(() => vi.useFakeTimers({ now: new Date('2026-05-05T12:00Z') }));
afterEach(() => vi.useRealTimers());

const withContractor = () =>
  systemWith({
    roles: [{ name: 'contractor', permissions: ['sys:audit'] }],
    users: [{ name: 'ann', role: 'readonly', additionalRoles: ['contractor'] }],
    policies: [
      deny({ roles: ['contractor'], actions: ['*:read'] }),
      allow({ roles: ['contractor'], actions: ['vm:power'] }),
    ],
  });

test('a deleted role gives nothing but still denies, and comes back whole within seven days', () => {
  const system = withContractor();
  system.apply([{ op: 'deleteRole', name: 'contractor' }]);
  expect(held(system, 'ann')).toEqual(['sys:log']);
  vi.advanceTimersByTime(7 * DAY - 1000);
  const reloaded = new OpenIDCS(system.toWorld());
  reloaded.apply([{ op: 'restoreRole', name: 'contractor' }]);
  expect(held(reloaded, 'ann')).toEqual(['vm:power', 'sys:log', 'sys:audit']);
  vi.advanceTimersByTime(1000);
  expect(() => system.apply([{ op: 'restoreRole', name: 'contractor' }])).toThrow('more than seven days');
});

test("a deleted role's name is free only once nothing uses it", () => {
  const system = withContractor();
  const [add, purge] = [
    { op: 'addRole', name: 'contractor', permissions: ['*'] },
    { op: 'purgeRole', name: 'contractor' },
  ];
  system.apply([{ op: 'deleteRole', name: 'contractor' }]);
  expect(() => system.apply([add])).toThrow('restore it or purge it');
  expect(() => system.apply([purge, add])).toThrow("user 'ann' still has");
  system.apply([{ op: 'updateUser', name: 'ann', additionalRoles: [] }]);
  expect(() => system.apply([purge, add])).toThrow("policy 'policy-1' is still attached");
  system.apply([{ op: 'removePolicy', name: 'policy-1' }, { op: 'removePolicy', name: 'policy-2' }, purge, add]);
  expect(system.can('ann', 'sys:config')).toBe(false);
});

test('a built-in role cannot be deleted, and returns when its override is', () => {
  const system = systemWith({ users: [{ name: 'ann', role: 'readonly' }] });
  expect(() => system.apply([{ op: 'deleteRole', name: 'readonly' }])).toThrow('built in');
  system.apply([{ op: 'addRole', name: 'readonly', permissions: ['sys:audit'] }]);
  expect(held(system, 'ann')).toEqual(['sys:audit']);
  system.apply([{ op: 'deleteRole', name: 'readonly' }]);
  expect(held(system, 'ann')).toEqual(['vm:read', 'host:read', 'net:read', 'sys:log']);
});

test('a clone starts with the permissions of its source, and is then apart from it', () => {
  const system = withContractor();
  system.apply([
    { op: 'cloneRole', from: 'contractor', name: 'auditor' },
    { op: 'addUser', name: 'bob', role: 'auditor' },
    { op: 'updateRole', name: 'contractor', permissions: [] },
  ]);
  expect([held(system, 'bob'), system.can('ann', 'sys:audit')]).toEqual([['sys:audit'], false]);
});

const withTokens = () => {
  const system = systemWith({ hosts: ['h', 'other'], users: [{ name: 'ann', role: 'user' }] });
  system.apply([
    { op: 'issueToken', user: 'ann', name: 'live' },
    { op: 'issueToken', user: 'ann', name: 'frozen', frozen: true },
  ]);
  const statuses = (permission) =>
    ['ann!live', 'ann!frozen'].map((token) => system.authorize(token, permission, 'vm:web').status);
  return { system, statuses };
};

test('a frozen token neither loses nor gains by later roles and policies', () => {
  const { system, statuses } = withTokens();
  system.apply([{ op: 'addPolicy', ...allow({ roles: ['user'], actions: ['vm:migrate'] }) }]);
  expect(statuses('vm:migrate')).toEqual([200, 403]);
  system.apply([{ op: 'updateUser', name: 'ann', role: 'readonly' }]);
  expect(statuses('vm:power')).toEqual([403, 200]);
});

test.each([
  [{ op: 'updateUser', name: 'ann', enabled: false }, 401],
  [{ op: 'removeUser', name: 'ann' }, 401],
  [{ op: 'updateUser', name: 'ann', hosts: ['other'] }, 403],
  [{ op: 'share', vm: 'web', user: 'ann', permissions: 'read-only' }, 403],
])('%j reaches both kinds of token at once', (change, status) => {
  const { system, statuses } = withTokens();
  system.apply([change]);
  expect(statuses('vm:power')).toEqual([status, status]);
});

test('a token ends when it is revoked, or after 24 hours', () => {
  const { system, statuses } = withTokens();
  vi.advanceTimersByTime(DAY - 1000);
  expect(statuses('vm:read')).toEqual([200, 200]);
  vi.advanceTimersByTime(1000);
  expect(statuses('vm:read')).toEqual([401, 401]);
  system.apply([{ op: 'issueToken', user: 'ann', name: 'live', frozen: true }]);
  expect([statuses('vm:read'), system.toWorld().tokens.length]).toEqual([[200, 401], 1]);
  system.apply([{ op: 'revokeToken', user: 'ann', name: 'live' }]);
  expect(statuses('vm:read')).toEqual([401, 401]);
});

test.each([
  [{ op: 'updateUser', name: 'ann', role: 'amdin' }, "user 'ann': unknown role 'amdin'; did you mean 'admin'?"],
  [{ op: 'updateUser', name: 'ann', enable: false }, "changes[1]: unknown field 'enable'"],
  [{ op: 'removeUser', name: 'ann' }, "owns VM 'web'"],
  [{ op: 'removeHost', name: 'spare' }, "still in the host ACL of 'ann'"],
  [{ op: 'unshare', vm: 'web', user: 'an' }, "unknown user 'an'"],
  [{ op: 'issueToken', user: 'ann', name: 't', expires: 0 }, 'Unix seconds'],
  [{ op: 'issueToken', user: 'ann', name: 't', expires: 1.8e12 }, 'Unix seconds'],
  [{ op: 'constructor' }, 'unknown op'],
])('%j is refused, and undoes its batch', (change, message) => {
  const system = systemWith({
    hosts: ['h', 'spare'],
    users: [{ name: 'ann', role: 'user', hosts: ['spare'] }],
    vms: [{ name: 'web', host: 'h', owner: 'ann' }],
  });
  const before = [system.toWorld(), system.engine.toConfig()];
  expect(() => system.apply([{ op: 'addUser', name: 'bob', role: 'admin' }, change])).toThrow(message);
  expect([system.toWorld(), system.engine.toConfig()]).toEqual(before);
});

test('an update leaves a field alone that it gives as undefined', () => {
  const system = systemWith({ users: [{ name: 'ann', role: 'admin', enabled: false }] });
  system.apply([{ op: 'updateUser', name: 'ann', enabled: undefined }]);
  expect(system.can('ann', 'sys:log')).toBe(false);
});

test('a change takes objects as they are printed, and empty fields only in a new record', () => {
  const system = systemWith({ hosts: ['h', 'g'] });
  system.apply([
    { op: 'addUser', name: 'vm:ann', role: 'user', hosts: ['host:g'], enabled: null },
    { op: 'updateVm', name: 'vm:web', host: 'host:g' },
    { op: 'share', vm: 'vm:web', user: 'vm:ann', permissions: 'read-only' },
  ]);
  expect(held(system, 'vm:ann')).toEqual(['vm:read']);
  expect(() => system.apply([{ op: 'updateVm', name: 'web', owner: null }])).toThrow("'owner' must be");
});

test('VMs whose names hash alike are told apart, as they come and go', () => {
  const [hers, his] = ['v4qt1f1k', 'vmma05ye'];
  const users = ['ann', 'bob'].map((name) => ({ name, role: 'user', hosts: 'all' }));
  const idcs = new OpenIDCS({ hosts: ['h'], users, vms: [{ name: hers, host: 'h', owner: 'ann' }] });
  const reads = () =>
    [hers, his].map((vm) => users.filter(({ name }) => idcs.can(name, 'vm:read', `vm:${vm}`))[0]?.name);
  expect(reads()).toEqual(['ann', undefined]);
  idcs.apply([{ op: 'addVm', name: his, host: 'h', owner: 'bob' }]);
  expect(reads()).toEqual(['ann', 'bob']);
  idcs.apply([{ op: 'removeVm', name: hers }]);
  expect(reads()).toEqual([undefined, 'bob']);
});
