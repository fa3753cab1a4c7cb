export type { Host } from '../../system-api/handlers.js';
export { readHost } from './host/read.js';
export { proxmoxApi } from './spec.js';
