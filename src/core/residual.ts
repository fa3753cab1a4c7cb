// An answer that may still depend on the path or on a condition.

import { sorted } from '../base/order.js';
import type { CompiledPolicy } from './policies/compile.js';
import type { Pattern } from './policies/patterns.js';
import type { GlobFilter } from './scope/scope.js';

/** That a policy applies: its conditions hold, and the path fits `pattern`, if not every path of the place does. */
export interface Term {
  readonly policy: CompiledPolicy;
  readonly pattern: Pattern | undefined;
}

/** Yes if a term of each list in `within` is true, and no term in `except`. */
export type Residual = GlobFilter<Term>;

/** Yes, no, or the terms on which that depends. */
export type Answer = boolean | Residual;

/** Whether any of some policies applies: yes, no, or if one of these terms is true. */
export type Match = boolean | readonly Term[];

/** Yes where a policy of `match` applies. */
export function provided(match: Match): Answer {
  return typeof match === 'boolean' ? match : { within: [match], except: [] };
}

/** Yes where no policy of `match` applies. */
export function unless(match: Match): Answer {
  return typeof match === 'boolean' ? !match : { within: [], except: match };
}

/** Yes where both answers are. */
export function both(a: Answer, b: Answer): Answer {
  if (typeof a === 'boolean') return a && b;
  if (typeof b === 'boolean') return b && a;
  return { within: [...a.within, ...b.within], except: [...a.except, ...b.except] };
}

/** What is left of `answer` once some terms are known. `evaluate` gives undefined for a term that stays open. */
export function simplify(answer: Answer, evaluate: (term: Term) => boolean | undefined): Answer {
  if (typeof answer === 'boolean') return answer;
  const match = (terms: readonly Term[]): Match => evaluateTerms(terms, evaluate);
  return answer.within
    .map(match)
    .map(provided)
    .reduceRight((rest, each) => both(each, rest), unless(match(answer.except)));
}

/** Whether any of `terms` is true, or else those that `evaluate` leaves open. */
export function evaluateTerms(terms: readonly Term[], evaluate: (term: Term) => boolean | undefined): Match {
  const open: Term[] = [];
  for (const term of terms) {
    const isTrue = evaluate(term);
    if (isTrue) return true;
    if (isTrue === undefined) open.push(term);
  }
  return open.length > 0 && open;
}

/** Writes each pattern as a glob, or else as `regex:SOURCE`. Equal residuals are written alike. */
export function toGlobFilter({ within, except }: Residual): GlobFilter {
  const write = ({ pattern }: Term): string =>
    pattern?.glob ? `/${pattern.glob.join('/')}` : `regex:${pattern?.regex}`;
  const writeAll = (terms: readonly Term[]): string[] => sorted(new Set(terms.map(write)));
  return { within: within.map(writeAll), except: writeAll(except) };
}
