import type { System } from '../system.js';
import { ovirt } from './model.js';
import { spellingOf } from './spelling.js';

export const system: System = {
  name: 'ovirt',
  title: 'oVirt',
  models: [ovirt],
  audit: { path: '/System', privilege: 'MANIPULATE_PERMISSIONS' },
  importer: () => import('./importer.js'),
  namesIn: spellingOf,
};
