// Holds the translation to a plain reading of the documented flow, through random changes.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PermtreeError } from '../../../src/base/errors.js';
import { OpenIDCS, openidcs } from '../../../src/systems/openidcs/index.js';
import { allow, deny, systemWith } from './worlds.js';

const USERS = ['ann', 'bob', '__proto__'];
const HOSTS = ['h1', 'h2'];
const VMS = ['prod-1', 'prod-2', 'dev'];
const PERMISSIONS = ['vm:create', 'vm:read', 'vm:delete', 'vm:migrate', 'net:nat'];
const SHARES = { 'read-only': /^vm:read$/, power: /^vm:(read|power)$/, full: /^(?!vm:delete)/ };

const fits = (pattern, text) => {
  const [, type, regex] = /^(\w+):\/(.*)\/$/.exec(pattern) ?? [];
  return new RegExp(regex ? `^${type}:(?:${regex})$` : `^${pattern.replaceAll('*', '.*')}$`).test(text);
};

/** `rbac` is the world that roles and policies are read from. */
function decide(world, rbac, name, permission, vmName, mfa) {
  const [user, then] = [world, rbac].map(({ users }) => users.find((each) => each.name === name));
  const vm = world.vms.find((each) => each.name === vmName);
  const share = Object.entries(vm.shares ?? {}).find(([who]) => who === name)?.[1];
  if (user.enabled === false) return 401;

  const held = [then.role, ...(then.additionalRoles ?? [])];
  const custom = (role) => rbac.roles.find((each) => each.name === role && !each.deletedAt);
  const counting = held.filter((role) => {
    if (custom(role)) return true;
    if (role === 'guest') return vm.owner === name;
    if (role === 'user') return world.settings.isolateTenants === false || !vm.owner || vm.owner === name || share;
    return role in openidcs.roles;
  });
  const applies = (effect, roles) =>
    rbac.policies.some(
      (policy) =>
        policy.effect === effect &&
        (policy.users.includes(name) || policy.roles.some((role) => roles.includes(role))) &&
        policy.actions.some((action) => fits(action, permission)) &&
        policy.resources.some((each) => fits(each, `vm:${vm.name}`) || fits(each, `host:${vm.host}`)) &&
        (!policy.conditions || policy.conditions.mfa === mfa),
    );
  if (applies('deny', held)) return 403;
  const given = counting.flatMap((role) => custom(role)?.permissions ?? openidcs.roles[role]);
  if (!given.some((each) => fits(each, permission)) && !applies('allow', counting)) return 403;

  const { hosts = [] } = user;
  if (hosts !== 'all' && !(hosts.length ? hosts.includes(vm.host) : world.settings.emptyHostAcl === 'allow-all'))
    return 403;
  return share && vm.owner !== name && !SHARES[share].test(permission) ? 403 : 200;
}

const one = (items) => fc.constantFrom(...items);
const few = (items, minLength = 0) => fc.subarray(items, { minLength, maxLength: 2 });
const op = (name, fields) => fc.record({ op: fc.constant(name), ...fields });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const ROLES = [...Object.keys(openidcs.roles), 'extra'];
const actions = few([...PERMISSIONS, 'vm:*', '*:*', '*:read'], 1);
const customName = one(['extra', 'user', 'guest']);

const change = fc.oneof(
  op('updateSettings', { emptyHostAcl: one(['allow-all', 'deny-all']), isolateTenants: fc.boolean() }),
  op('updateUser', { name: one(USERS), role: one(ROLES), additionalRoles: few(ROLES) }),
  op('updateUser', { name: one(USERS), hosts: few(HOSTS), enabled: one([true, true, false]) }),
  op('updateVm', { name: one(VMS), host: one(HOSTS), owner: maybe(one(USERS)) }),
  op('share', { vm: one(VMS), user: one(USERS), permissions: one(Object.keys(SHARES)) }),
  op('unshare', { vm: one(VMS), user: one(USERS) }),
  ...['addRole', 'updateRole'].map((name) => op(name, { name: customName, permissions: actions })),
  ...['deleteRole', 'restoreRole'].map((name) => op(name, { name: customName })),
  op('addPolicy', {
    effect: one(['allow', 'deny']),
    actions,
    resources: few(['*', 'vm:prod-*', 'vm:dev', 'vm:/.*2|d.v/', 'host:h1', 'host:/.*2/'], 1),
    users: few(USERS),
    roles: few(ROLES),
    conditions: maybe(fc.record({ mfa: fc.boolean() })),
  }),
  op('removePolicy', { name: one(['policy-1', 'policy-2']) }),
  op('issueToken', { user: one(USERS), name: one(['t', 'u']), frozen: fc.boolean() }),
  op('revokeToken', { user: one(USERS), name: one(['t', 'u']) }),
);

test('after any changes, the engine follows the flow and equals one that is built afresh', () => {
  const property = fc.property(
    fc.array(change, { minLength: 10, maxLength: 40, size: 'max' }),
    fc.boolean(),
    (changes, mfa) => {
      const system = new OpenIDCS({
        settings: { emptyHostAcl: 'allow-all' },
        hosts: HOSTS,
        roles: [{ name: 'extra', permissions: ['net:*'] }],
        users: USERS.map((name) => ({ name, role: 'user' })),
        vms: VMS.map((name) => ({ name, host: 'h1' })),
      });
      const { engine } = system;
      const issuedIn = new Map();
      for (const each of changes) {
        try {
          system.apply([each]);
          if (each.op === 'issueToken') issuedIn.set(`${each.user}!${each.name}`, each.frozen && system.toWorld());
        } catch (error) {
          if (!(error instanceof PermtreeError) || error.message.startsWith('changes[')) throw error;
        }
      }
      const world = system.toWorld();
      expect(engine.toConfig()).toEqual(new OpenIDCS(world).engine.toConfig());
      for (const subject of [...USERS, ...world.tokens.map(({ user, name }) => `${user}!${name}`)]) {
        const [user, rbac] = [subject.split('!')[0], issuedIn.get(subject) || world];
        const table = (answer) => VMS.map((vm) => PERMISSIONS.map((permission) => answer(permission, vm)));
        expect(table((permission, vm) => system.authorize(subject, permission, `vm:${vm}`, { mfa }).status)).toEqual(
          table((permission, vm) => decide(world, rbac, user, permission, vm, mfa)),
        );
      }
    },
  );
  fc.assert(property, { numRuns: 300 });
});

test('asked without a host, a change to one meets the denies on hosts and none of the allows', () => {
  const system = systemWith({
    users: [
      { name: 'root', role: 'admin' },
      { name: 'ann', role: 'guest' },
    ],
    policies: [
      deny({ users: ['root'], actions: ['*:*'], resources: ['host:prod-*'] }),
      allow({ users: ['ann'], actions: ['host:*'], resources: ['host:*'] }),
    ],
  });
  const onHosts = (user, resource) =>
    openidcs.privileges.filter((each) => each.startsWith('host:') && system.can(user, each, resource));
  expect([onHosts('root'), onHosts('ann')]).toEqual([['host:read'], []]);
  expect(onHosts('root', 'host:h')).toHaveLength(5);
  expect(system.can('root', 'sys:config')).toBe(true);
});
