// Where the REST API has each type of object.

import type { ObjectType } from './object-types.js';

/** A list of objects. */
export interface Collection {
  readonly type: ObjectType;
  /** The last segment of its URL. */
  readonly segment: string;
  /** What a reply calls one of its rows. */
  readonly key: string;
  /** For one that is not at the API's root: each member of this collection has one. */
  readonly within?: string;
}

/** Containers come before their contents. */
export const COLLECTIONS: readonly Collection[] = [
  { type: 'DataCenter', segment: 'datacenters', key: 'data_center' },
  { type: 'MacPool', segment: 'macpools', key: 'mac_pool' },
  { type: 'User', segment: 'users', key: 'user' },
  { type: 'Role', segment: 'roles', key: 'role' },
  { type: 'Cluster', segment: 'clusters', key: 'cluster' },
  { type: 'Quota', segment: 'quotas', key: 'quota', within: 'datacenters' },
  { type: 'Network', segment: 'networks', key: 'network' },
  { type: 'StorageDomain', segment: 'storagedomains', key: 'storage_domain' },
  { type: 'Template', segment: 'templates', key: 'template' },
  { type: 'Template', segment: 'instancetypes', key: 'instance_type' },
  { type: 'Host', segment: 'hosts', key: 'host' },
  { type: 'VM', segment: 'vms', key: 'vm' },
  { type: 'VmPool', segment: 'vmpools', key: 'vm_pool' },
  { type: 'GlusterVolume', segment: 'glustervolumes', key: 'gluster_volume', within: 'clusters' },
  { type: 'CpuProfile', segment: 'cpuprofiles', key: 'cpu_profile' },
  { type: 'VnicProfile', segment: 'vnicprofiles', key: 'vnic_profile' },
  { type: 'DiskProfile', segment: 'diskprofiles', key: 'disk_profile' },
  { type: 'Disk', segment: 'disks', key: 'disk' },
];

/** The API has no list of the permissions on these. */
export const UNLISTED_TYPES: readonly ObjectType[] = ['User', 'Role', 'GlusterVolume'];
