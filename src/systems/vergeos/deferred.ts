// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

import { stateOf } from '../../core/engine.js';
import type { System } from '../../system-api/system.js';
import { byRowNumber, literalPath, requireKnownTable } from './names.js';

export { opening } from './installation.js';
export { adaptAdditions, findNewId, isSame } from './reimport.js';
export { needsWorld } from './worldless.js';
export const namesIn: System['namesIn'] = (engine) => ({
  pathOf(typed) {
    const path = literalPath(typed);
    requireKnownTable(stateOf(engine), path);
    return byRowNumber(stateOf(engine), path);
  },
});
