export type { Host } from '../handlers.js';
export { readHost } from './host/read.js';
export { proxmoxApi } from './spec.js';
