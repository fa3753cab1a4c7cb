import type { System } from '../../system-api/system.js';
import { adaptAdditions, findNewId, isDerivedPolicy, isSame, namesIn, needsWorld, opening } from './deferred.js';
import { opennebula } from './model.js';

export const system: System = {
  name: 'opennebula',
  title: 'OpenNebula',
  models: [opennebula],
  audit: { path: '/acl', privilege: 'ONEADMIN' },
  importer: () => import('./importer.js'),
  opening,
  namesIn,
  needsWorld,
  isDerivedPolicy,
  isSame,
  findNewId,
  adaptAdditions,
};
