// Causes that the entries on the way to a path do not show.

import { sorted } from '../base/order.js';
import type { Explanation } from '../core/explain/explanation.js';
import type { Context } from '../core/policies/policy.js';
import type { State } from '../core/state/state.js';
import { systemOf } from '../system-api/table.js';
import { isIncomplete } from './fix/cost.js';

/** For a denial. */
export function hintsFromConfig(state: State, explanation: Explanation, context: Context | undefined): string[] {
  if (!['no-entry', 'not-in-roles', 'not-propagated', 'replaced'].includes(explanation.reason)) return [];
  const { privilege, path } = explanation;
  const problem = isIncomplete(path) ? undefined : state.rules.newPathProblem(path);
  const having = sorted(Object.keys(state.model.roles).filter((role) => state.model.roles[role]?.includes(privilege)));
  return [
    ...(problem === undefined ? [] : [`${path} is not a path of this model: ${problem}`]),
    ...(systemOf(state.model).hints?.(state, explanation, context) ?? []),
    ...(having.length === 1 && having[0] !== privilege
      ? [`Of the built-in roles, only ${having[0]} has ${privilege}.`]
      : []),
  ];
}
