// The members of the system that most commands do not need. The command loads them on demand, as `build/command.ts` has it.

export { problemOfCalls } from './delegation/calls.js';
export { knownHandlers } from './handlers/handlers.js';
export { hintsFromFile, poolHints } from './hints.js';
export { lintEscalation } from './lint/escalation.js';
export { lintFile } from './lint/file.js';
export { whyIdle } from './lint/idle.js';
export { formatUserCfg } from './user-cfg/format.js';
