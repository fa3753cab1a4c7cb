import type { System } from '../system.js';
import { open } from './installation.js';
import { ovirt } from './model.js';
import { needsWorld } from './needs-world.js';
import { spellingOf } from './spelling.js';

export const system: System = {
  name: 'ovirt',
  title: 'oVirt',
  models: [ovirt],
  audit: { path: '/System', privilege: 'MANIPULATE_PERMISSIONS' },
  importer: () => import('./importer.js'),
  open,
  namesIn: spellingOf,
  needsWorld,
  alwaysInherits: true,
};
