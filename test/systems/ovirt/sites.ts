import { expect } from 'vitest';
import { Ovirt } from '../../../src/systems/ovirt/index.js';
import { open } from '../../../src/systems/ovirt/installation.js';

const object = (type, id, ...parents) => ({ type, id, parents });

export const OBJECTS = [
  object('DataCenter', 'dc1', 'System'),
  object('Cluster', 'cluster1', 'dc1'),
  object('Cluster', 'cluster2', 'dc1'),
  object('Host', 'host1', 'cluster1'),
  object('VM', 'vm1', 'cluster1'),
  object('VM', 'vm2', 'cluster2'),
  object('VmPool', 'pool1', 'cluster1'),
  { ...object('VM', 'pooled', 'cluster1'), notParents: ['pool1'] },
  object('GlusterVolume', 'volume1', 'cluster1'),
  object('StorageDomain', 'sd1', 'dc1'),
  object('Disk', 'disk1', 'vm1', 'sd1'),
  object('Quota', 'quota1', 'dc1'),
  object('Template', 'template1', 'dc1'),
  object('Network', 'net1', 'dc1'),
  object('Tag', 'tag1'),
  object('Bookmark', 'bookmark1'),
];

/** A permission from `PRINCIPAL ROLE OBJECT`. */
export function permission(line) {
  const [principal, role, object] = line.split(' ');
  return { principal, role, object };
}

/** An installation with {@link OBJECTS}, in which ann is in ops. */
export const siteWith = (...lines) =>
  new Ovirt({
    objects: OBJECTS,
    groups: ['ops'],
    users: [{ id: 'ann', groups: ['ops'] }, { id: 'bob' }, { id: 'User1' }],
    roles: { Delegate: { type: 'USER', actionGroups: ['MANIPULATE_PERMISSIONS'] } },
    permissions: lines.map(permission),
  });

export const failure = (code, message) => expect.objectContaining({ code, message: expect.stringContaining(message) });

/** An installation whose objects have names, with admin as its one SuperUser. */
export const named = (lines = [], more = {}) =>
  open({
    objects: [
      { ...object('DataCenter', 'd1', 'System'), name: 'north' },
      { ...object('DataCenter', 'd2', 'System'), name: 'south' },
      { ...object('Cluster', 'c1', 'd1'), name: 'north' },
      { ...object('Cluster', 'c2', 'd1'), name: 'spare' },
      { ...object('Cluster', 'c3', 'd2'), name: 'far' },
      { ...object('StorageDomain', 's1', 'd1'), name: 'data' },
      { ...object('Quota', 'q1', 'd1'), name: 'small' },
      { ...object('VmPool', 'p1', 'c1'), name: 'desks' },
      { ...object('VM', 'v1', 'c1'), name: 'mail' },
      { ...object('VM', 'v2', 'c1'), name: 'desk-1', notParents: ['p1'] },
      { ...object('Disk', 'k1', 's1', 'v1'), name: 'spool' },
      { ...object('Disk', 'k2', 'c1', 's1'), name: 'quorum', notParents: ['v1', 'v2'] },
      { ...object('Tag', 't1'), name: 'red' },
    ],
    groups: ['ops@corp'],
    users: [{ id: 'admin' }, { id: 'kim@internal-authz' }, { id: 'lee@corp', groups: ['ops@corp'] }],
    roles: { Starter: { type: 'USER', actionGroups: ['RUN_VM'] } },
    permissions: ['admin SuperUser System', ...lines].map((line, at) => ({ ...permission(line), uuid: `perm${at}` })),
    identities: [{ kind: 'user', id: 'kim@internal-authz', uuid: 'u-kim' }],
    ...more,
  });
