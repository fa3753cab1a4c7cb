// An answer that outlives its config, and can be compared with one from another place or time.

import { type Answer, type GlobFilter, type Place, type Term, tailsBelow } from '../../core/index.js';

/** Each term is a key. Terms with one key are true for the same paths below their places, in the same contexts. */
export type Formula = boolean | GlobFilter;

export function formulaOf(answer: Answer, { path }: Place): Formula {
  if (typeof answer === 'boolean') return answer;
  const keyOf = ({ policy: { source }, pattern }: Term): string =>
    JSON.stringify([
      source.conditions ?? {},
      pattern && (pattern.glob ? tailsBelow(pattern.glob, path) : [pattern.regex, path]),
    ]);
  return { within: answer.within.map((terms) => terms.map(keyOf)), except: answer.except.map(keyOf) };
}

/**
 * Whether `formula` could hold where none of `others` does. Terms count as independent, which errs towards yes. The best
 * case has one allow of each of its lists and no other, and every deny that is not its own.
 */
export function mayHoldWithout(formula: Formula, others: readonly Formula[]): boolean {
  if (formula === false) return false;
  const { within, except } = formula === true ? { within: [], except: [] } : formula;
  const choices = within.reduce<string[][]>(
    (sets, terms) => sets.flatMap((set) => terms.map((term) => [...set, term])),
    [[]],
  );
  const fails = (other: Formula, allows: readonly string[]): boolean =>
    typeof other === 'boolean'
      ? !other
      : other.except.some((term) => !except.includes(term)) ||
        other.within.some((terms) => !terms.some((term) => allows.includes(term)));
  return choices.some((allows) => others.every((other) => fails(other, allows)));
}
