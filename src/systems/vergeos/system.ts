import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { createConfigNames } from './config-names.js';
import { opening } from './installation.js';
import { vergeos } from './model.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';
import { needsWorld } from './root.js';

/** VergeOS, as the registry knows it. */
export const system: System = defineSystem<System>({
  name: 'vergeos',
  title: 'VergeOS',
  models: [vergeos],
  audit: { path: '/permissions', privilege: 'read' },
  importer: () => import('./importer.js'),
  opening,
  namesIn: createConfigNames,
  needsWorld,
  adaptAdditions,
  isSame,
  findNewId,
  alwaysInherits: true,
});
