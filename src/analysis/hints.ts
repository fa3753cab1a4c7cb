// Causes that the entries on the way to a path do not show.

import { sorted } from '../base/order.js';
import type { Context, EngineView, Explanation } from '../core/index.js';
import { systemOf } from '../system-api/registry.js';
import { hasAbsentSegment } from './fix/least-power.js';

/** For a denial. */
export function hintsFromConfig(view: EngineView, explanation: Explanation, context: Context | undefined): string[] {
  if (!['no-entry', 'not-in-roles', 'not-propagated', 'replaced'].includes(explanation.reason)) return [];
  const { privilege, path } = explanation;
  const problem = hasAbsentSegment(path) ? undefined : view.rules.newPathProblem(path);
  const having = sorted(Object.keys(view.model.roles).filter((role) => view.model.roles[role]?.includes(privilege)));
  return [
    ...(problem === undefined ? [] : [`${path} is not a path of this model: ${problem}`]),
    ...(systemOf(view.model).hints?.(view, explanation, context) ?? []),
    ...(having.length === 1 && having[0] !== privilege
      ? [`Of the built-in roles, only ${having[0]} has ${privilege}.`]
      : []),
  ];
}
