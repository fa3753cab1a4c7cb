import './system.js';

export type { ObjectType, Right } from './catalog.js';
export { installRules } from './default-rules.js';
export { parseExport } from './export/read.js';
export { opennebula } from './model.js';
export { OpenNebula } from './opennebula.js';
export type { VmAction } from './vm-actions.js';
export type { World } from './world.js';
