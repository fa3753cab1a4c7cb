// Proxmox's world is the engine's config, and its changes are the engine's.

const ROLES = ['PVEAuditor', 'PVEVMUser', 'PVEVMAdmin', 'PVEDatastoreUser', 'NoAccess'];
const PATHS = ['/', '/vms', '/vms/100', '/vms/101', '/vms/102', '/pool/dev', '/storage', '/storage/local'];
const USERS = ['ann', 'bob', 'cy', 'zoë', "o'neil", '7'].map((name) => `${name}@pve`);
const GROUPS = ['ops', 'dev'];

const entry = (random, subjects) => ({
  path: random.pick(PATHS),
  subject: random.pick(subjects),
  role: random.pick(ROLES),
  propagate: random.chance(0.8),
});

export function world(random) {
  const subjects = [...USERS, ...GROUPS.map((id) => `@${id}`)];
  return {
    users: USERS.map((id) => ({ id, enabled: random.chance(0.9) })),
    groups: GROUPS.map((id) => ({ id, members: USERS.filter(() => random.chance(0.4)) })),
    pools: [{ id: 'dev', members: ['/vms/101', '/storage/local'] }],
    entries: Array.from({ length: 12 }, () => entry(random, subjects)),
  };
}

export function change(random, { users, groups, entries }) {
  const [user, group] = [random.pick(users).id, random.pick(groups).id];
  return random.pick([
    { op: 'grant', ...entry(random, [user, `@${group}`]) },
    { op: 'revoke', ...random.pick(entries) },
    { op: 'addUser', id: `user${random.below(1000)}@pve` },
    { op: 'updateUser', id: user, enabled: random.chance(0.7) },
    { op: 'removeUser', id: random.chance(0.3) ? user : 'nobody@pve' },
    { op: random.pick(['addMember', 'removeMember']), group, member: user },
  ]);
}
