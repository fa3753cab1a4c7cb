import './system.js';

export type { Tables } from './export/tables.js';
export { importTables } from './importer.js';
export { type Level, vergeos } from './model.js';
export type { Scope } from './scope.js';
export { VergeOS } from './vergeos.js';
export type { Permission, World } from './world.js';
