import type { System } from '../../system-api/system.js';
import { adaptAdditions, findNewId, isSame, namesIn, needsWorld, opening } from './deferred.js';
import { vergeos } from './model.js';

export const system: System = {
  name: 'vergeos',
  title: 'VergeOS',
  models: [vergeos],
  audit: { path: '/permissions', privilege: 'read' },
  importer: () => import('./importer.js'),
  opening,
  namesIn,
  needsWorld,
  adaptAdditions,
  isSame,
  findNewId,
  alwaysInherits: true,
};
