import { open } from '../../../src/systems/opennebula/installation.js';

export const USERS = [
  { id: 0, name: 'oneadmin', groups: [0] },
  { id: 2, name: 'ida', groups: [100] },
  { id: 3, name: 'joe', groups: [1] },
];
export const LAB = { type: 'GROUP', id: 100, name: 'lab' };
export const DISK = { type: 'IMAGE', id: 6, name: 'disk', owner: 2, group: 100, mode: '600' };
export const WEB = { type: 'VM', id: 9, name: 'web', owner: 2, group: 100, mode: '640' };

/** ida of the group lab owns an image and a VM. joe is in the group users. */
export const WORLD = { users: USERS, objects: [LAB, DISK, WEB], rules: [] };

export const zoneWith = (fields = {}) => open({ ...WORLD, ...fields });
