import type { System } from '../system.js';
import { namesIn, needsWorld, open } from './deferred.js';
import { ovirt } from './model.js';

export const system: System = {
  name: 'ovirt',
  title: 'oVirt',
  models: [ovirt],
  audit: { path: '/System', privilege: 'MANIPULATE_PERMISSIONS' },
  importer: () => import('./importer.js'),
  open,
  namesIn,
  needsWorld,
  alwaysInherits: true,
};
