import type { Command } from 'commander';
import type { Fix } from '../../../analysis/fix/fix.js';
import type { Streams } from '../invocation.js';
import type { Printable } from '../output/format.js';

/** What a command prints, and whether that is a denial or a finding. */
export interface QueryResult extends Printable {
  readonly isNegative: boolean;
  /** Whether a part of the answer cannot be decided. A denial outweighs that. */
  readonly isUndecided?: boolean;
  /** The shell lines of the fixes that it prints. */
  readonly fixCommands?: readonly string[];
}

/** Answers one command, without printing the answer. */
export type Query = (command: Command, streams: Streams) => Promise<QueryResult>;

/** A fix as it is printed: its `changes` are those that `permtree apply` takes, which for another system are its own. */
export function forApply<T extends Pick<Fix, 'changes' | 'worldChanges'>>({ worldChanges, ...fix }: T): object {
  return worldChanges ? { ...fix, changes: worldChanges } : fix;
}
