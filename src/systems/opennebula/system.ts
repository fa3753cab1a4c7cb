import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { createConfigNames } from './config-names.js';
import { isLockPolicy as isDerivedPolicy } from './entries.js';
import { opening } from './installation.js';
import { opennebula } from './model.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';

/** OpenNebula, as the registry knows it. */
export const system: System = defineSystem<System>({
  name: 'opennebula',
  title: 'OpenNebula',
  models: [opennebula],
  audit: { path: '/acl', privilege: 'ONEADMIN' },
  importer: () => import('./importer.js'),
  opening,
  namesIn: createConfigNames,
  isDerivedPolicy,
  isSame,
  findNewId,
  adaptAdditions,
});
