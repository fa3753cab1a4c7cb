import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { opening } from './installation.js';
import { ovirt } from './model.js';
import { needsWorld } from './needs-world.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';
import { spellingOf as namesIn } from './spelling.js';

export const system: System = defineSystem<System>({
  name: 'ovirt',
  title: 'oVirt',
  models: [ovirt],
  audit: { path: '/System', privilege: 'MANIPULATE_PERMISSIONS' },
  importer: () => import('./importer.js'),
  opening,
  namesIn,
  needsWorld,
  isSame,
  findNewId,
  adaptAdditions,
  alwaysInherits: true,
});
