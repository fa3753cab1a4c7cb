// What a call would take. The expressions are evaluated as ever, but over privileges that are only assumed.

import type { State } from '../../engine/state/state.js';
import { evaluate } from '../../expression/authorize.js';
import type { Decision, Missing } from '../../expression/decision.js';
import type { Params } from '../../expression/expression.js';
import type { Test } from '../../expression/parse.js';
import { byMildness } from '../fix/cost.js';

export const ARBITRARY_CHOICE =
  'One of several privileges was chosen to pass the declared check; the handler may want another of them.';

type Assumption = (path: string, privilege: string) => boolean;

/** A call whose `subject` exists. */
export interface Attempt {
  readonly subject: string;
  readonly test: Test;
  readonly params: Params;
}

export function keyOf({ path, privilege }: Missing): string {
  return `${path} ${privilege}`;
}

export function decideAssuming(state: State, { subject, test, params }: Attempt, assume: Assumption): Decision {
  return evaluate(test, {
    state,
    subject,
    caller: state.callers.get(subject) ?? 0,
    params,
    context: undefined,
    assume,
  });
}

/** The mildest privileges that, beside those `held`, let the call pass; none can be spared. Undefined if none do. */
export function needsOf(state: State, attempt: Attempt, held: Assumption): Missing[] | undefined {
  const { missing = [] } = decideAssuming(state, attempt, held);
  const granted = new Set(missing.map(keyOf));
  const passes = (): boolean =>
    decideAssuming(
      state,
      attempt,
      (path, privilege) => granted.has(keyOf({ path, privilege })) || held(path, privilege),
    ).allowed;
  if (!passes()) return undefined;
  for (const need of missing.toSorted(byMildness(state.model)).reverse()) {
    granted.delete(keyOf(need));
    if (!passes()) granted.add(keyOf(need));
  }
  return missing.filter((need) => granted.has(keyOf(need)));
}
