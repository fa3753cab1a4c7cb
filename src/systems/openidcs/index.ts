import './system.js';

export type { Change } from './changes/change.js';
export { openidcs, type Permission } from './model.js';
export { type Authorization, OpenIDCS } from './openidcs.js';
export type { World } from './world.js';
