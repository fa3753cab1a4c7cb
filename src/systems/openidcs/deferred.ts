// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

export { adaptAdditions } from './additions.js';
export { opening } from './installation.js';
export { isMadeUpPolicy as isDerivedPolicy, needsWorld } from './made-up.js';
export { namesIn } from './spelling.js';
