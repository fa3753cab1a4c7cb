import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { opening } from './installation.js';
import { opennebula } from './model.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';
import { spellingOf as namesIn } from './spelling.js';
import { isLockPolicy as isDerivedPolicy } from './translate.js';
import { needsWorld } from './worldless.js';

export const system: System = defineSystem<System>({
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
});
