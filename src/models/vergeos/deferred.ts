// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

import type { System } from '../system.js';
import { literalPath } from './names.js';

export { opening } from './installation.js';
export { adaptAdditions, isSame } from './reimport.js';
export { needsWorld } from './worldless.js';
export const namesIn: System['namesIn'] = () => ({ pathOf: literalPath });
