// The members of the system that only its own models need. The command loads them on demand, as `build/command.ts` has it.

export { opening } from './installation.js';
export { adaptAdditions, findNewId, isSame } from './reimport.js';
export { spellingOf as namesIn } from './spelling.js';
export { isLockPolicy as isDerivedPolicy } from './translate.js';
export { needsWorld } from './worldless.js';
