import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { createConfigNames } from './config-names.js';
import { needsWorld } from './frozen-limits.js';
import { opening } from './installation.js';
import { openidcs } from './model.js';
import { adaptAdditions } from './reimport.js';
import { isDerivedPolicy } from './translate/acls.js';

/** OpenIDCS, as the registry knows it. */
export const system: System = defineSystem<System>({
  name: 'openidcs',
  title: 'OpenIDCS',
  models: [openidcs],
  audit: { path: '/', privilege: 'sys:audit' },
  importer: () => import('./importer.js'),
  opening,
  namesIn: createConfigNames,
  needsWorld,
  adaptAdditions,
  isDerivedPolicy,
  isDerivedToken: ({ privsep }) => !privsep,
});
