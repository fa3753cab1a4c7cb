import type { System } from '../../system-api/system.js';
import { adaptAdditions, findNewId, isSame, namesIn, needsWorld, opening } from './deferred.js';
import { ovirt } from './model.js';

export const system: System = {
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
};
