import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { adaptAdditions } from './additions.js';
import { opening } from './installation.js';
import { isMadeUpPolicy as isDerivedPolicy, needsWorld } from './made-up.js';
import { openidcs } from './model.js';
import { namesIn } from './spelling.js';

export const system: System = defineSystem<System>({
  name: 'openidcs',
  title: 'OpenIDCS',
  models: [openidcs],
  audit: { path: '/', privilege: 'sys:audit' },
  importer: () => import('./importer.js'),
  opening,
  namesIn,
  needsWorld,
  adaptAdditions,
  isDerivedPolicy,
});
