import type { System } from '../system.js';
import { opennebula } from './model.js';
import { spellingOf } from './spelling.js';

export const system: System = {
  name: 'opennebula',
  title: 'OpenNebula',
  models: [opennebula],
  audit: { path: '/acl', privilege: 'ONEADMIN' },
  importer: () => import('./importer.js'),
  namesIn: spellingOf,
};
