// A small oVirt site with every feature, and changes to it.

const NAMES = [
  'web',
  'web',
  'db',
  'Default',
  'vm:web',
  'vm1',
  'my "big" box',
  "it's",
  'Zoë/1',
  'System',
  'a\nb',
  '/c1',
];
const PREDEFINED = ['UserRole', 'UserVmManager', 'DiskOperator', 'ClusterAdmin', 'VnicProfileUser', 'SuperUser'];
const USER_GROUPS = ['LOGIN', 'RUN_VM', 'STOP_VM', 'ATTACH_DISK', 'MANIPULATE_PERMISSIONS'];
const CONTAINERS = {
  Cluster: 'DataCenter',
  Network: 'DataCenter',
  Host: 'Cluster',
  VM: 'Cluster',
  Disk: 'StorageDomain',
};

const some = (random, items, chance = 0.4) => items.filter(() => random.chance(chance));
const takesGrants = ({ type, notParents }) => type !== 'Tag' && !(type === 'VM' && notParents?.length);

export function world(random) {
  const object = (type, id, parents, notParents = undefined) => ({
    type,
    id,
    ...(random.chance(0.85) && { name: random.pick(NAMES) }),
    parents,
    ...(notParents && { notParents }),
  });
  const objects = [
    object('DataCenter', 'dc1', ['System']),
    object('DataCenter', 'dc2', ['System']),
    object('Cluster', 'c1', ['dc1']),
    object('Cluster', 'c 2', [random.pick(['dc1', 'dc2', 'System'])]),
    object('StorageDomain', 'sd1', ['dc1']),
    object('Network', 'net1', ['dc2']),
    object('Quota', 'quota1', ['dc1']),
    object('Template', 'template1', ['dc1']),
    object('Host', 'host1', ['c 2']),
    object('VmPool', 'pool1', ['c1']),
    object('VM', 'vm1', ['c1']),
    object('VM', 'vm2', ['c 2']),
    object('VM', 'pooled', ['c1'], ['pool1']),
    object('Disk', 'disk1', ['vm1', 'sd1']),
    object('Disk', 'shared', ['c1', 'sd1'], ['vm1', 'pooled']),
    object('Disk', 'lun', ['System'], ['vm2']),
    { type: 'User', id: 'u-ann', name: 'ann@internal-authz', parents: ['System'] },
    object('Tag', 'tag1', []),
  ];
  const groups = ['ops@corp', 'ops@lab', 'dev team'];
  const ids = ['admin@internal-authz', 'ann@internal-authz', 'ann@corp', "o'neil@corp", 'u5', 'u6'];
  const permission = () => ({
    principal: random.pick([...ids.slice(1), ...groups, 'Everyone']),
    role: random.pick([...PREDEFINED, 'Starter', 'Host keeper']),
    object: random.pick(objects).id,
    ...(random.chance(0.5) && { uuid: `p${random.below(1e9)}` }),
  });
  return {
    objects,
    groups,
    users: ids.map((id) => ({ id, groups: some(random, groups, 0.3) })),
    roles: {
      Starter: { type: 'USER', actionGroups: ['RUN_VM', ...some(random, ['LOGIN', 'STOP_VM'])] },
      'Host keeper': { type: 'ADMIN', actionGroups: ['LOGIN', 'MANIPULATE_HOST'] },
      Spare: { type: 'USER', actionGroups: ['BACKUP_DISK'], asStored: true },
    },
    permissions: [
      { principal: ids[0], role: 'SuperUser', object: 'System' },
      { principal: 'Everyone', role: 'UserProfileEditor', object: 'System' },
      ...Array.from({ length: 10 }, permission),
    ],
    identities: [
      { kind: 'user', id: 'ann@internal-authz', uuid: 'u-ann' },
      { kind: 'user', id: 'u5', uuid: 'u5', name: 'twin@corp' },
      { kind: 'user', id: 'u6', uuid: 'u6', name: random.pick(['twin@corp', 'ann@corp', 'cy@corp', 'a!b']) },
      { kind: 'group', id: 'ops@corp', uuid: 'g-ops' },
      { kind: 'role', id: 'UserRole', uuid: 'r-user' },
    ],
  };
}

export function change(random, { objects, groups, users, roles, permissions }) {
  const fresh = (prefix) => `${prefix}${random.below(1000)}`;
  const idOf = (records) => random.pick(records)?.id ?? 'System';
  const ofType = (type) => objects.filter((each) => each.type === type);
  const type = random.pick(Object.keys(CONTAINERS));
  const parents = [idOf(ofType(CONTAINERS[type]))];
  const customRole = random.pick(Object.keys(roles)) ?? 'Starter';
  const uuid = random.chance(0.5) && { uuid: fresh('uuid-') };
  const grant = {
    op: 'addPermission',
    principal: random.pick([...users.map(({ id }) => id), ...groups, 'Everyone']),
    role: random.pick([...PREDEFINED, customRole]),
    object: idOf(objects.filter(takesGrants)),
  };
  return random.pick([
    grant,
    grant,
    { ...(random.pick(permissions) ?? grant), op: 'removePermission' },
    { op: 'addRole', name: fresh('Role '), type: 'USER', actionGroups: some(random, USER_GROUPS), ...uuid },
    { op: 'updateRole', name: customRole, actionGroups: some(random, USER_GROUPS) },
    { op: 'removeRole', name: customRole },
    { op: 'addObject', type, id: fresh('new '), name: random.pick(NAMES), parents },
    { op: 'moveObject', object: idOf(ofType(type)), parents },
    { op: 'renameObject', object: idOf(objects), name: random.pick(NAMES) },
    { op: 'removeObject', object: idOf(objects) },
    { op: 'addUser', name: `${random.pick(['ann', 'cy'])}@${fresh('site')}`, groups: some(random, groups), ...uuid },
    { op: 'setGroups', user: idOf(users), groups: some(random, groups) },
    { op: 'removeUser', name: idOf(users) },
    { op: 'addGroup', name: fresh('team'), ...uuid },
    { op: 'removeGroup', name: random.pick(groups) ?? 'ops' },
  ]);
}
