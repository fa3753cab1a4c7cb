import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { createConfigNames } from './config-names.js';
import { opening } from './installation.js';
import { ovirt } from './model.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';

/** oVirt, as the registry knows it. */
export const system: System = defineSystem<System>({
  name: 'ovirt',
  title: 'oVirt',
  models: [ovirt],
  audit: { path: '/System', privilege: 'MANIPULATE_PERMISSIONS' },
  importer: () => import('./importer.js'),
  opening,
  namesIn: createConfigNames,
  isSame,
  findNewId,
  adaptAdditions,
  alwaysInherits: true,
});
