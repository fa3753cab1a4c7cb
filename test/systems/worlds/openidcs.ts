// Seeded worlds of OpenIDCS, and changes to them.

const USERS = ['ann', 'bob', '__proto__', "o'neil & co", 'vm:web', 'Zoë'];
const HOSTS = ['h1', 'h2', 'web'];
const VMS = ['web', 'h1', 'prod-1', 'prod-2', 'dev', 'db.1', 'new', 'vms', 'ci', 'mail', 'dns', 'x'];
const BUILT_IN = ['admin', 'operator', 'user', 'user', 'user', 'readonly', 'guest'];
const CUSTOM = ['backups', 'night shift', 'custom:user', 'role:user'];
const ACTIONS = ['vm:read', 'vm:power', 'vm:create', 'vm:delete', 'vm:*', 'host:*', '*:read', 'net:nat', 'sys:log'];
const RESOURCES = ['*', 'vm:prod-*', 'vm:web', 'vm:*', 'vm:/d(ev|ns)/', 'host:h1', 'host:h*'];
const SHARES = ['read-only', 'power', 'full', ['vm:console', 'vm:read'], []];
const CONDITIONS = [{ mfa: false }, { time: { hour: [9, 18] } }, { ip: { cidr: ['10.0.0.0/8'] } }];
/** In 2096, so that no answer depends on when it is asked. */
const LATER = 4_000_000_000;

const some = (random, items, most = 2) =>
  items.length === 0 ? [] : [...new Set(Array.from({ length: random.below(most + 1) }, () => random.pick(items)))];
const several = (random, items) => [...new Set([random.pick(items), ...some(random, items)])];

const settings = (random) => ({
  emptyHostAcl: random.pick(['deny-all', 'allow-all']),
  isolateTenants: random.chance(0.8),
  timeZone: random.pick(['UTC', 'Asia/Shanghai']),
});
const hostAcl = (random, hosts) => (random.chance(0.3) ? 'all' : some(random, hosts, 4));
const user = (random, name, { hosts, roles }) => ({
  name,
  role: random.pick(BUILT_IN),
  additionalRoles: some(random, roles, 1),
  hosts: hostAcl(random, hosts),
  enabled: random.chance(0.9),
});
const vm = (random, name, { hosts, users }) => ({
  name,
  host: random.pick(hosts),
  ...(random.chance(0.75) && { owner: random.pick(users) }),
  shares: Object.fromEntries(some(random, users).map((each) => [each, random.pick(SHARES)])),
});
const policy = (random, { users, roles }) => ({
  effect: random.pick(['allow', 'deny']),
  actions: [random.pick(ACTIONS)],
  resources: several(random, RESOURCES),
  users: some(random, users, 1),
  roles: some(random, roles, 1),
  ...(random.chance(0.3) && { conditions: random.pick(CONDITIONS) }),
});

export function world(random) {
  const names = { hosts: HOSTS, users: USERS, roles: [...BUILT_IN, ...CUSTOM] };
  const snapshot = { held: ['user', 'old'], roles: [{ name: 'old', permissions: ['net:*'] }], policies: [] };
  return {
    settings: settings(random),
    hosts: HOSTS,
    roles: [...CUSTOM, ...some(random, ['readonly', 'guest'], 1)].map((name) => ({
      name,
      permissions: several(random, ACTIONS),
      ...(random.chance(0.15) && { deletedAt: LATER }),
    })),
    users: USERS.map((name) => user(random, name, names)),
    vms: VMS.map((name) => vm(random, name, names)),
    policies: Array.from({ length: 3 }, () => policy(random, names)),
    tokens: [
      { user: random.pick(USERS), name: 'live', expires: LATER },
      { user: random.pick(USERS), name: 'frozen', expires: LATER, snapshot },
    ],
  };
}

export function change(random, world) {
  const namesIn = (records) => records.map(({ name }) => name);
  const names = { hosts: world.hosts, users: namesIn(world.users), roles: [...BUILT_IN, ...namesIn(world.roles)] };
  const any = (items) => random.pick(items) ?? 'none';
  const fresh = (stem) => `${stem}-${random.below(20)}`;
  const role = (isDeleted) => any(namesIn(world.roles.filter(({ deletedAt }) => isDeleted === !!deletedAt)));
  const [who, which] = [any(names.users), any(namesIn(world.vms))];
  const idle = names.users.filter((name) => !world.vms.some(({ owner }) => owner === name));
  const token = random.pick(world.tokens) ?? { user: who, name: 'none' };
  const makers = [
    () => ({ op: 'updateSettings', ...settings(random) }),
    () => ({ op: 'addHost', name: fresh('h') }),
    () => ({ op: 'removeHost', name: any(world.hosts.slice(-1)) }),
    () => ({ op: 'addUser', ...user(random, fresh('user'), names) }),
    () => ({ op: 'updateUser', name: who, role: any(names.roles), additionalRoles: some(random, names.roles) }),
    () => ({ op: 'updateUser', name: who, hosts: hostAcl(random, names.hosts) }),
    () => ({ op: 'updateUser', name: who, enabled: random.chance(0.7) }),
    () => ({ op: 'removeUser', name: any(idle) }),
    () => ({ op: 'addVm', ...vm(random, fresh('prod'), names) }),
    () => ({ op: 'updateVm', name: which, host: any(names.hosts) }),
    () => ({ op: 'updateVm', name: which, owner: who }),
    () => ({ op: 'removeVm', name: which }),
    () => ({ op: 'share', vm: which, user: who, permissions: random.pick(SHARES) }),
    () => ({ op: 'unshare', vm: which, user: who }),
    () => ({ op: 'addRole', name: any([fresh('role'), 'user', 'guest']), permissions: several(random, ACTIONS) }),
    () => ({ op: 'updateRole', name: role(false), permissions: several(random, ACTIONS) }),
    () => ({ op: 'cloneRole', from: any(names.roles), name: fresh('clone') }),
    () => ({ op: 'deleteRole', name: role(false) }),
    () => ({ op: 'restoreRole', name: role(true) }),
    () => ({ op: 'purgeRole', name: role(true) }),
    () => ({ op: 'addPolicy', ...policy(random, names) }),
    () => ({ op: 'updatePolicy', name: any(namesIn(world.policies)), ...policy(random, names) }),
    () => ({ op: 'removePolicy', name: any(namesIn(world.policies)) }),
    () => ({ op: 'issueToken', user: who, name: fresh('t'), frozen: random.chance(0.6), expires: LATER }),
    () => ({ op: 'revokeToken', user: token.user, name: token.name }),
  ];
  return random.pick(makers)();
}
