import type { System } from '../system.js';
import { openCloud } from './installation.js';
import { vergeos } from './model.js';
import { literalPath } from './names.js';
import { needsWorld } from './worldless.js';

export const system: System = {
  name: 'vergeos',
  title: 'VergeOS',
  models: [vergeos],
  audit: { path: '/permissions', privilege: 'read' },
  importer: () => import('./importer.js'),
  open: (world) => openCloud(world),
  namesIn: () => ({ pathOf: literalPath }),
  needsWorld,
  alwaysInherits: true,
};
