import type { System } from '../system.js';
import { open } from './installation.js';
import { opennebula } from './model.js';
import { spellingOf } from './spelling.js';
import { needsWorld } from './worldless.js';

export const system: System = {
  name: 'opennebula',
  title: 'OpenNebula',
  models: [opennebula],
  audit: { path: '/acl', privilege: 'ONEADMIN' },
  importer: () => import('./importer.js'),
  open,
  namesIn: spellingOf,
  needsWorld,
};
