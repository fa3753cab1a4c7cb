import type { System } from '../system.js';
import { vergeos } from './model.js';
import { spellingOf } from './spelling.js';

export const system: System = {
  name: 'vergeos',
  title: 'VergeOS',
  models: [vergeos],
  audit: { path: '/permissions', privilege: 'read' },
  importer: () => import('./importer.js'),
  namesIn: spellingOf,
};
