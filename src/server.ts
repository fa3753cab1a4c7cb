export { buildServer } from './apps/server/build.js';
export type { ServerOptions } from './apps/server/options.js';
