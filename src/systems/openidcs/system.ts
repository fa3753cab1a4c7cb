import type { System } from '../../system-api/system.js';
import { adaptAdditions, isDerivedPolicy, namesIn, needsWorld, opening } from './deferred.js';
import { openidcs } from './model.js';

export const system: System = {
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
};
