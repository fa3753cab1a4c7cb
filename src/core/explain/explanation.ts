import type { MatchedPolicy } from '../policies/match.js';
import type { ExplainedEntry } from '../trace.js';

/** Why one subject has the privilege or lacks it. */
export type SideReason =
  | 'granted'
  | 'superuser'
  | 'no-entry'
  | 'not-in-roles'
  | 'not-propagated'
  | 'replaced'
  | 'cancelled'
  | 'policy-allows'
  | 'policy-denies';

/** The resolution for one subject. A separated token needs the privilege on two sides: its own and its user's. */
export interface Side {
  readonly subject: string;
  readonly held: boolean;
  readonly reason: SideReason;
  /** From `/` down to the path, then likewise for each pool or link. */
  readonly entries: readonly ExplainedEntry[];
  /** Those that match the subject, path and privilege, whether or not their conditions hold. */
  readonly policies: readonly MatchedPolicy[];
}

/** The answer of `can`, with its causes, as plain data. */
export interface Explanation<P extends string = string> {
  readonly allowed: boolean;
  readonly reason: SideReason | 'unknown-subject' | 'malformed-path' | 'disabled' | 'expired';
  /** The reason as a sentence. */
  readonly message: string;
  /** The part of `message` after `SUBJECT lacks PRIVILEGE on PATH`, if entries and policies decide. */
  readonly cause?: string;
  readonly subject: string;
  /** In normal form, unless it is malformed. */
  readonly path: string;
  readonly privilege: P;
  /** The user's side, after the token's own if it is separated. Empty for an unknown subject or a malformed path. */
  readonly sides: readonly Side[];
}
