import type { Change } from '../core/index.js';
import type { WorldChange } from './world-change.js';

/** The kinds of change that the analyses propose. */
export type Proposal = Extract<
  Change,
  {
    op:
      | 'grant'
      | 'revoke'
      | 'addRole'
      | 'updateRole'
      | 'addPool'
      | 'addUser'
      | 'updateUser'
      | 'addToken'
      | 'updateToken';
  }
>;

/** Codes are stable. */
type FindingCode =
  | 'dangling-group'
  | 'dangling-token'
  | 'dangling-user'
  | 'expired'
  | 'group-without-entries'
  | 'hides-group'
  | 'misread-line'
  | 'no-effect'
  | 'removed-privilege'
  | 'root-token'
  | 'self-escalation'
  | 'token-exceeds-user'
  | 'token-without-entries'
  | 'too-open'
  | 'unreachable'
  | 'unknown-path'
  | 'unknown-privilege'
  | 'unknown-role';

/** What a finding is about: an entry, an account, a role, or a member of a `group`. */
export interface FindingTarget {
  readonly subject?: string;
  readonly path?: string;
  readonly role?: string;
  readonly group?: string;
}

/** Something in a config that is unlikely to do what was meant. */
export interface Finding extends FindingTarget {
  readonly code: FindingCode;
  /** In the file, if the config came from one. */
  readonly line?: number;
  readonly message: string;
  /**
   * `changes` and `commands` do the first thing that `advice` suggests. They are empty where only a person can choose.
   */
  readonly fix: {
    readonly advice: string;
    readonly changes: readonly Change[];
    /** For a finding in a world: the same in its system's own terms, as a store's `apply` takes them. */
    readonly worldChanges?: readonly WorldChange[];
    readonly commands: readonly string[];
  };
}

/** A finding as a rule reports it. */
export interface Report extends Omit<Finding, 'fix'> {
  /** What to look for in the file to find its line, if that is not its own site. */
  readonly source?: FindingTarget;
  readonly advice: string;
  readonly changes?: readonly Proposal[];
  /** In place of `changes`, for a finding in a world: the system's own, and how its operators type them. */
  readonly remedy?: { readonly changes: readonly WorldChange[]; readonly commands: readonly string[] };
}

/** Why an entry gives nothing. Without `advice`, revoking it changes nothing. */
export interface Idleness {
  readonly why: string;
  readonly advice?: string;
}
