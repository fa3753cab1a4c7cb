import type { Expression, Missing, Refusal } from '../../core/index.js';
import type { Fix } from '../fix/fix.js';

/** One node of an endpoint's expression, with its result. */
export interface CheckResult {
  /** `and`, `or`, or a whole leaf. */
  readonly check: 'and' | 'or' | Expression;
  readonly passes: boolean;
  /** The parameter or guest setting that makes the handler run this check. */
  readonly because?: string;
  /** Why a leaf fails. */
  readonly message?: string;
  readonly operands?: readonly CheckResult[];
}

/** The answer of `explainCall`. */
export interface CallDiagnosis {
  /**
   * - `allowed`: no check stops it. Its list may still be cut, as `filters` and `notes` say.
   * - `handler-checks-more`: undecided. It passes all that can be decided, but a fact or its handler is not known.
   * - `root-only`, `token-refused`: no entry can help.
   */
  readonly verdict: 'allowed' | 'handler-checks-more' | 'denied' | 'root-only' | 'token-refused' | 'unauthenticated';
  readonly subject: string;
  readonly endpoint: string;
  /** Whether a parameter is malformed or names nobody, so that no privilege could help. */
  readonly isMalformed: boolean;
  /** For a refusal, its reason and message as `authorize` gives them. */
  readonly reason?: Refusal['reason'];
  readonly message?: string;
  readonly check?: CheckResult;
  /** What the handler is known to check. */
  readonly handlerCheck?: CheckResult;
  /** For `root-only`: the parts of the call that only a superuser may give, each with its workaround if it has one. */
  readonly reserved?: readonly { readonly because: string; readonly instead?: string }[];
  /** A parameter that would let the call pass with fewer grants than the fix makes, or with none. */
  readonly advice?: string;
  /** Each privilege that a check wants and the subject lacks, alternatives included, with the reason. */
  readonly missing: readonly (Missing & { readonly message: string })[];
  /** How much of each filtered list is shown. */
  readonly filters: readonly { readonly items: string; readonly shows: 'all' | 'some' | 'none' }[];
  /** What is not decided, and what would settle it; and the endpoint's own notes. */
  readonly notes: readonly string[];
  readonly hints: readonly string[];
  readonly fix?: Fix;
}
