// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

import { stateOf } from '../../engine.js';
import type { System } from '../system.js';
import { knownPath, literalPath } from './names.js';

export { opening } from './installation.js';
export { adaptAdditions, isSame } from './reimport.js';
export { needsWorld } from './worldless.js';
export const namesIn: System['namesIn'] = (engine) => ({
  pathOf: (typed) => knownPath(stateOf(engine), literalPath(typed)),
});
