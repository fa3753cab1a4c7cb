import { expect } from 'vitest';
import { Ovirt } from '../../src/models/ovirt/index.js';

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
