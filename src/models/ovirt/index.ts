export type { ActionGroup, RoleType } from './action-groups.js';
export type { NewPermission } from './administration.js';
export { ovirt } from './model.js';
export { Ovirt, type Requirement } from './ovirt.js';
export { parseRestExport, type RestExport } from './rest/parse.js';
export type { Permission, World } from './world.js';
