// The commands that only `pveum` has. All others serve every model.

import type { Command } from 'commander';
import { listRealms, OUT_OF_SCOPE } from '../proxmox-api/realms.js';
import type { CommandSpec } from './commands/operation.js';
import { usageError } from './invocation.js';

export const REALM: readonly CommandSpec[] = [['list', 'list the realms', listRealms, 'realm type comment tfa']];

/**
 * Those that permtree leaves out. They are no commands here, so they take no abbreviation from one, as `tfa` would take
 * `user t` from `token`; and they are refused before their options are read.
 */
const LEFT_OUT: readonly [parent: string, verbs: readonly string[], reason: string][] = [
  ['realm', ['add', 'delete', 'modify', 'sync'], OUT_OF_SCOPE.realms],
  ['user', ['tfa'], OUT_OF_SCOPE.secondFactors],
];

/** Throws if `word`, which names no command below `command`, starts one that is left out. */
export function requireInScope(command: Command, word: string): void {
  for (const [parent, verbs, reason] of LEFT_OUT) {
    if (command.name() === parent && word !== '' && verbs.some((verb) => verb.startsWith(word)))
      throw usageError(reason);
  }
}
