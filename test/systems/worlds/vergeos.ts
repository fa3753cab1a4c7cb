// Small seeded VergeOS clouds, and changes to them.

import type { Random } from '../../../bench/random.js';
import type { CloudChange } from '../../../src/systems/vergeos/changes/change.js';
import { LEVELS, type Level } from '../../../src/systems/vergeos/model.js';
import { requirePath, type Scope } from '../../../src/systems/vergeos/scope.js';
import { USER_TYPES, type World } from '../../../src/systems/vergeos/world.js';

const USERS = ['ann', 'zoë', '3', "o'neil", 'ops', 'b@example.com', 'van Dam', 'constructor', 'a/b'];
const GROUPS = ['ops', 'night shift', '2', 'R&D', '__proto__', 'ann'];
/** Some are repeated, look like keys, or cannot be printed. */
const NAMES = ['web', 'web', 'db', 'Acme & Co', '7', 'scratch', '10.0.0.0/24', ' padded', 'a\nb', '"q"', 'x*', '倉庫'];
const ROWS = [
  ...[1, 2, 3, 7, 12].map((id) => ({ type: 'vms', id })),
  ...[1, 2, 3].flatMap((id) => [
    { type: 'vnets', id },
    { type: 'tenants', id },
  ]),
  { type: 'volumes', id: 'c0ffee'.padEnd(40, '0') },
  { type: 'volumes', id: 'scratch' },
  { type: 'webhooks', id: 1 },
];
const TABLES = ['vms', 'vnets', 'tenants', 'users', 'permissions', 'webhooks'].map((type) => ({ type }));

function some<T>(random: Random, items: readonly T[], probability: number): T[] {
  return items.filter(() => random.chance(probability));
}

function someLevels(random: Random): Level[] {
  const sure = random.pick(LEVELS);
  return LEVELS.filter((level) => level === sure || random.chance(0.3));
}

function someScope(random: Random, { users = [], groups = [] }: World): Scope {
  const records = [
    ...users.map(({ id }) => ({ type: 'users', id })),
    ...groups.flatMap(({ id }) => (id === undefined ? [] : { type: 'groups', id })),
  ];
  if (random.chance(0.25)) return random.pick<Scope>(['cloud', ...TABLES]);
  return random.pick(records.length > 0 && random.chance(0.2) ? records : ROWS);
}

function subjectsOf({ users = [], groups = [] }: World): string[] {
  return [...users.map(({ name }) => name), ...groups.map(({ name }) => `@${name}`)];
}

export function world(random: Random): World {
  const users = [
    { name: 'admin', id: 1, identity: 1 },
    ...some(random, USERS, 0.6).map((name, at) => ({
      name,
      id: at + 2,
      identity: 20 + at,
      type: random.pick(USER_TYPES),
      enabled: random.chance(0.85),
    })),
  ];
  const bare = ['staff', ...some(random, GROUPS, 0.5)].map((name, at) => ({ name, id: at + 1, identity: 40 + at }));
  const subjects = subjectsOf({ users, groups: bare });
  const groups = bare.map((group) => ({
    ...group,
    enabled: random.chance(0.8),
    members: some(random, subjects, 0.25),
  }));
  const given = Array.from({ length: 16 }, (_, at) => ({
    to: random.pick(subjects),
    on: someScope(random, { users, groups }),
    ...(at === 0 ? { levels: [], keys: [2] } : { levels: someLevels(random), ...(at % 4 > 0 && { keys: [at + 2] }) }),
  }));
  return {
    ...(random.chance(0.8) && { root: 'admin' }),
    users,
    groups,
    permissions: [{ to: 'admin', on: 'cloud', levels: LEVELS, keys: [1] }, ...given],
    rows: ROWS.map((row) => ({ ...row, ...(random.chance(0.8) && { name: random.pick(NAMES) }) })),
  };
}

export function change(random: Random, world: World): CloudChange {
  const { users = [], groups = [], permissions = [] } = world;
  const subjects = subjectsOf(world);
  const user = random.pick(users)?.name ?? 'nobody';
  const { name: group = 'nobody', members = [] } = random.pick(groups) ?? {};
  const subject = random.pick(subjects) ?? user;
  const fresh = (names: readonly string[]): string => random.pick(names) + (random.chance(0.5) ? '' : random.below(99));
  const scope = someScope(random, world);
  const on = random.chance(0.5) ? scope : (requirePath(scope) as `/${string}`);
  const held = random.pick(permissions) ?? { to: subject, on: scope };
  const grant: CloudChange = { op: 'grant', to: subject, on, levels: someLevels(random) };
  return random.pick<CloudChange>([
    grant,
    grant,
    grant,
    { op: 'revoke', to: held.to, on: held.on, levels: someLevels(random) },
    { op: 'revoke', to: held.to, on: held.on, levels: LEVELS },
    { op: 'addUser', name: fresh(USERS), type: random.pick(USER_TYPES), enabled: random.chance(0.9) },
    { op: 'renameUser', name: user, newName: fresh(USERS) },
    { op: 'removeUser', name: user },
    { op: 'setRoot', name: world.root ?? user },
    { op: 'addGroup', name: fresh(GROUPS), enabled: random.chance(0.8), members: some(random, subjects, 0.2) },
    { op: 'renameGroup', name: group, newName: fresh(GROUPS) },
    { op: 'removeGroup', name: group },
    { op: 'join', group, member: subject },
    { op: 'leave', group, member: random.pick(members) ?? subject },
    { op: 'setEnabled', subject, enabled: random.chance(0.5) },
    { op: 'addTable', name: random.pick(['recipes', 'vnet_routes']) },
    { op: 'nameRow', on: random.pick(ROWS), name: random.pick(['', ...NAMES]) },
    { op: 'removeRow', on: random.pick(ROWS) },
    { op: 'clear', on },
  ]);
}
