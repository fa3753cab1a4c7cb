export type { Change as OpenIDCSChange } from './change.js';
export { type OpenIDCSPermission, openidcs } from './model.js';
export { type Authorization as OpenIDCSAuthorization, OpenIDCS } from './openidcs.js';
export type { World as OpenIDCSWorld } from './world.js';
