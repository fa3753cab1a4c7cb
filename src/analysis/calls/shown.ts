import type { Filter } from '../../api-spec/api-spec.js';
import { authorize } from '../../core/expression/authorize.js';
import type { Params } from '../../core/expression/expression.js';
import { parsePermissions } from '../../core/expression/parse.js';
import type { Context } from '../../core/policies/policy.js';
import type { State } from '../../core/state/state.js';
import { Sampler } from './samples.js';

/** How many of a list's items pass its filter. */
export function shownBy(
  { check }: Filter,
  state: State,
  { subject, params, context }: { subject: string; params: Params; context: Context | undefined },
): 'all' | 'some' | 'none' {
  const required = parsePermissions({ check }, state.catalog);
  const { test } = required;
  const samples = typeof test === 'string' ? [] : new Sampler(state, subject, context).samplesFor(test);
  const passing = samples.filter(
    (sample) => authorize(state, subject, required, { ...sample, ...params }, context).allowed,
  );
  return passing.length === 0 ? 'none' : passing.length === samples.length ? 'all' : 'some';
}
