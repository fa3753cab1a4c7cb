import { viewOf } from '../../core/index.js';
import { defineSystem } from '../../system-api/registry.js';
import type { System } from '../../system-api/system.js';
import { opening } from './installation.js';
import { vergeos } from './model.js';
import { byRowNumber, literalPath, requireKnownTable } from './names.js';
import { adaptAdditions, findNewId, isSame } from './reimport.js';
import { needsWorld } from './worldless.js';

const namesIn: System['namesIn'] = (engine) => ({
  pathOf(typed) {
    const path = literalPath(typed);
    requireKnownTable(viewOf(engine), path);
    return byRowNumber(viewOf(engine), path);
  },
});

export const system: System = defineSystem<System>({
  name: 'vergeos',
  title: 'VergeOS',
  models: [vergeos],
  audit: { path: '/permissions', privilege: 'read' },
  importer: () => import('./importer.js'),
  opening,
  namesIn,
  needsWorld,
  adaptAdditions,
  isSame,
  findNewId,
  alwaysInherits: true,
});
