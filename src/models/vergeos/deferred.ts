// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

import type { System } from '../system.js';
import { openCloud } from './installation.js';
import { literalPath } from './names.js';

export { needsWorld } from './worldless.js';
export const open: System['open'] = (world) => openCloud(world);
export const namesIn: System['namesIn'] = () => ({ pathOf: literalPath });
