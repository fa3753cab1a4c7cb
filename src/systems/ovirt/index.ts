import './system.js';

export type { ActionGroup } from './action-groups.js';
export { parseRestExport } from './export/read.js';
export { ovirt } from './model.js';
export { Ovirt, type Requirement } from './ovirt.js';
export type { Permission, World } from './world.js';
