export { buildServer } from './build.js';
export type { ServerOptions } from './options.js';
