import { type ActionGroup, Ovirt, type Permission, type World } from 'permtree/ovirt';
import { Random } from '../random.js';
import type { Workload } from './workload.js';

type OvirtObject = NonNullable<World['objects']>[number];

const ASKED: readonly ActionGroup[] = ['RUN_VM', 'CONNECT_TO_VM', 'STOP_VM', 'EDIT_VM_PROPERTIES', 'ATTACH_DISK'];
const VMS_IN_CLUSTER = 100;
const CLUSTERS_IN_CENTER = 4;

const idOf = (kind: string, index: number): string => `${kind}000000-0000-4000-8000-${`${index}`.padStart(12, '0')}`;
const userOf = (index: number): string => `user${index}@example.com`;
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const clusterOf = (vm: number): number => Math.floor(vm / VMS_IN_CLUSTER);
const centerOf = (cluster: number): number => Math.floor(cluster / CLUSTERS_IN_CENTER);
const isPooled = (vm: number): boolean => vm % 10 === 9;

/** Each VM has a disk, and a tenth of them are in their cluster's pool. */
function objectsOf(vms: number): OvirtObject[] {
  const clusters = clusterOf(vms - 1) + 1;
  return [
    ...range(centerOf(clusters - 1) + 1).flatMap((at): OvirtObject[] => [
      { type: 'DataCenter', id: idOf('dc', at), name: `center-${at}`, parents: ['System'] },
      { type: 'StorageDomain', id: idOf('5d', at), name: `data-${at}`, parents: [idOf('dc', at)] },
    ]),
    ...range(clusters).flatMap((at): OvirtObject[] => [
      { type: 'Cluster', id: idOf('c1', at), name: `cluster-${at}`, parents: [idOf('dc', centerOf(at))] },
      { type: 'VmPool', id: idOf('b0', at), name: `pool-${at}`, parents: [idOf('c1', at)] },
    ]),
    ...range(vms).flatMap((at): OvirtObject[] => [
      {
        type: 'VM',
        id: idOf('aa', at),
        name: `vm-${at}`,
        parents: [idOf('c1', clusterOf(at))],
        notParents: isPooled(at) ? [idOf('b0', clusterOf(at))] : [],
      },
      {
        type: 'Disk',
        id: idOf('d1', at),
        name: 'root',
        parents: [idOf('aa', at), idOf('5d', centerOf(clusterOf(at)))],
      },
    ]),
  ];
}

/** The class changes permissions alone. It adds a user with their first one, and the engine takes them out again. */
export const workload: Workload = (objects) => {
  const random = new Random(16);
  const [vms, users, groups] = [objects / 2, objects / 10, objects / 100];
  const ownerOf = (vm: number): number => vm % users;
  const site = new Ovirt({
    objects: objectsOf(vms),
    groups: range(groups).map((at) => `team${at}`),
    users: [{ id: 'admin' }, ...range(users).map((at) => ({ id: userOf(at), groups: [`team${at % groups}`] }))],
    roles: { Starter: { type: 'USER', actionGroups: ['LOGIN', 'RUN_VM', 'STOP_VM'] } },
    permissions: [
      { principal: 'admin', role: 'SuperUser', object: 'System' },
      { principal: 'Everyone', role: 'UserProfileEditor', object: 'System' },
      ...range(groups).map((at) => ({
        principal: `team${at}`,
        role: at % 2 ? 'Starter' : 'ClusterAdmin',
        object: idOf('c1', clusterOf(random.below(vms))),
      })),
      ...range(vms).map((at) => ({
        principal: userOf(ownerOf(at)),
        role: isPooled(at) ? 'UserRole' : 'UserVmManager',
        object: idOf('aa', at),
      })),
    ],
  });
  const giveAndTake = (permission: Permission): void => {
    site.grant('admin', [permission]);
    site.revoke('admin', [permission]);
  };
  const freeVm = (turn: number): string => idOf('aa', (turn * 10) % vms);

  return {
    questions(count) {
      const asked = range(count).map(() => {
        const vm = random.below(vms);
        const user = userOf(random.chance(0.5) ? ownerOf(vm) : random.below(users));
        return { user, actionGroup: random.pick(ASKED), object: idOf(random.chance(0.8) ? 'aa' : 'd1', vm) };
      });
      return () => {
        let allowed = 0;
        for (const { user, actionGroup, object } of asked) if (site.can(user, actionGroup, object)) allowed++;
        return allowed;
      };
    },
    changes: {
      'permission on a VM': (turn) =>
        giveAndTake({ principal: userOf(turn % users), role: 'Starter', object: freeVm(turn) }),
      'permission on a cluster': (turn) =>
        giveAndTake({ principal: `team${turn % groups}`, role: 'UserRole', object: idOf('c1', clusterOf(turn % vms)) }),
      SuperUser: (turn) => giveAndTake({ principal: userOf(turn % users), role: 'SuperUser', object: 'System' }),
      'permission for a new user'(turn) {
        const permission = { principal: `new${turn}@example.com`, role: 'UserRole', object: freeVm(turn) };
        site.grant('admin', [{ ...permission, fromDirectory: 'user' }]);
        site.revoke('admin', [permission]);
      },
    },
  };
};
