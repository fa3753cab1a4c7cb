// A hosting company: 200 guests on each host, tenants who own and share them, and a few staff who see everything.

import { type Change, OpenIDCS, type Permission, type World } from 'permtree/openidcs';
import { Random } from '../random.js';
import type { Workload } from './workload.js';

type User = NonNullable<World['users']>[number];
type Vm = NonNullable<World['vms']>[number];

const SHARES = ['read-only', 'power', 'full'] as const;
const ASKED: readonly Permission[] = ['vm:read', 'vm:read', 'vm:power', 'vm:console', 'vm:snapshot', 'vm:delete'];

/** One user in twenty is staff. The others are tenants, each at home on one host. */
const isStaff = (user: number): boolean => user % 20 === 19;

export const workload: Workload = (objects) => {
  const random = new Random(objects);
  const [users, roles, hosts] = [objects / 10, objects / 100, Math.ceil(objects / 200)];
  const hostOf = (user: number): string => `node-${Math.floor(user / 20) % hosts}`;
  const ownerOf = (vm: number): number => Math.floor(vm / 10);
  const neighbourOf = (user: number): number => user - (user % 20) + (((user % 20) + 1) % 19);

  const userAt = (user: number): User => {
    const name = `user-${user}`;
    if (isStaff(user)) return { name, role: random.pick(['operator', 'readonly', 'admin']), hosts: 'all' };
    const additionalRoles = user % 5 === 0 ? [`team-${(user / 5) % roles}`] : [];
    return { name, role: user % 20 === 7 ? 'guest' : 'user', additionalRoles, hosts: [hostOf(user)] };
  };
  const vmAt = (vm: number): Vm => {
    const placed = { name: `guest-${vm}`, host: hostOf(ownerOf(vm)) };
    if (vm % 50 === 49) return placed;
    const shares = vm % 5 === 0 ? { [`user-${neighbourOf(ownerOf(vm))}`]: random.pick(SHARES) } : {};
    return { ...placed, owner: `user-${ownerOf(vm)}`, shares };
  };
  const idcs = new OpenIDCS({
    hosts: Array.from({ length: hosts }, (_, host) => `node-${host}`),
    roles: Array.from({ length: roles }, (_, role) => ({ name: `team-${role}`, permissions: ['vm:backup', 'net:*'] })),
    users: Array.from({ length: users }, (_, user) => userAt(user)),
    vms: Array.from({ length: objects }, (_, vm) => vmAt(vm)),
    policies: [
      { roles: ['operator'], effect: 'deny', actions: ['vm:delete'], resources: ['*'], conditions: { mfa: false } },
      { roles: ['readonly'], effect: 'allow', actions: ['vm:power'], resources: ['vm:guest-1*'] },
    ],
  });

  const tenantAt = (turn: number): number => ((turn * 20) % users) + 1;
  const userOf = (turn: number): string => `user-${tenantAt(turn)}`;
  const vmOf = (turn: number): string => `guest-${tenantAt(turn) * 10 + 1}`;
  const both = (change: Change, back: Change): void => {
    idcs.apply([change]);
    idcs.apply([back]);
  };
  return {
    questions(count) {
      const questions = Array.from({ length: count }, () => {
        const vm = random.below(objects);
        const user = random.pick([ownerOf(vm), ownerOf(vm), neighbourOf(ownerOf(vm)), random.below(users)]);
        return { user: `user-${user}`, permission: random.pick(ASKED), resource: `vm:guest-${vm}` };
      });
      return () => {
        let allowed = 0;
        for (const { user, permission, resource } of questions) if (idcs.can(user, permission, resource)) allowed++;
        return allowed;
      };
    },
    changes: {
      user: (turn) =>
        both(
          { op: 'addUser', name: 'newcomer', role: 'user', hosts: [hostOf(tenantAt(turn))] },
          { op: 'removeUser', name: 'newcomer' },
        ),
      vm: (turn) =>
        both(
          { op: 'addVm', name: 'fresh', host: hostOf(tenantAt(turn)), owner: userOf(turn) },
          { op: 'removeVm', name: 'fresh' },
        ),
      migration: (turn) =>
        both(
          { op: 'updateVm', name: vmOf(turn), host: hostOf(tenantAt(turn + 1)) },
          { op: 'updateVm', name: vmOf(turn), host: hostOf(tenantAt(turn)) },
        ),
      share(turn) {
        const share = { vm: vmOf(turn), user: `user-${neighbourOf(tenantAt(turn))}` };
        both({ op: 'share', ...share, permissions: 'power' }, { op: 'unshare', ...share });
      },
      role: (turn) =>
        both(
          { op: 'updateUser', name: userOf(turn), role: 'guest' },
          { op: 'updateUser', name: userOf(turn), role: 'user' },
        ),
      'host ACL': (turn) =>
        both(
          { op: 'updateUser', name: userOf(turn), hosts: [hostOf(tenantAt(turn + 1))] },
          { op: 'updateUser', name: userOf(turn), hosts: [hostOf(tenantAt(turn))] },
        ),
      token: (turn) =>
        both(
          { op: 'issueToken', user: userOf(turn), name: 'session', frozen: turn % 2 === 0 },
          { op: 'revokeToken', user: userOf(turn), name: 'session' },
        ),
    },
  };
};
