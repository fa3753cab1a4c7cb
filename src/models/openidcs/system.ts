import type { System } from '../system.js';
import { open } from './installation.js';
import { needsWorld } from './made-up.js';
import { openidcs } from './model.js';
import { namesIn } from './spelling.js';

export const system: System = {
  name: 'openidcs',
  title: 'OpenIDCS',
  models: [openidcs],
  audit: { path: '/', privilege: 'sys:audit' },
  importer: () => import('./importer.js'),
  open,
  namesIn,
  needsWorld,
};
