import type { System } from '../system.js';
import { openidcs } from './model.js';
import { spellingOf } from './spelling.js';

export const system: System = {
  name: 'openidcs',
  title: 'OpenIDCS',
  models: [openidcs],
  audit: { path: '/', privilege: 'sys:audit' },
  importer: () => import('./importer.js'),
  namesIn: spellingOf,
};
