import type { Context } from './policies/policy.js';

/** One path, or all paths below it down to the next boundaries. */
export interface Place {
  /** Valid, and in normal form. */
  readonly path: string;
  readonly isBelow?: boolean;
}

/** What the rule is asked. The answer is yes or no, unless the place is below a path or the context is `ANY_CONTEXT`. */
export interface Question extends Place {
  readonly privilege: string;
  readonly context: Context | undefined;
}

/** Leaves every condition open, for an answer that holds for all requests. */
export const ANY_CONTEXT: Context = {};
