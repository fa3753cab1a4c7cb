import { isNamed } from '../../engine/changes/trees.js';
import { checkedPathProblem, invalidPath, normalForm } from '../../engine/path.js';
import { type Engine, stateOf } from '../../engine.js';
import type { Names } from '../names.js';

/** `/vm/100` would inherit from `/`, and miss the denies on `/vms/100`. It stays valid for a config that names it. */
export function namesIn(engine: Engine): Partial<Names> {
  function pathOf(typed: string): string {
    const state = stateOf(engine);
    if (checkedPathProblem(typed) !== undefined) return typed;
    const path = normalForm(typed);
    const problem = state.rules.newPathProblem(path);
    if (problem === undefined || state.rules.likelyPath(path) === undefined || isNamed(state, path)) return typed;
    throw invalidPath(typed, problem);
  }
  return { pathOf };
}
