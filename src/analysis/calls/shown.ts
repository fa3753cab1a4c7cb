import type { Filter } from '../../api-spec/api-spec.js';
import { authorize, type Context, type EngineView, type Params, parsePermissions } from '../../core/index.js';
import { Sampler } from './samples.js';

/** How many of a list's items pass its filter. */
export function visibleShare(
  { check }: Filter,
  view: EngineView,
  { subject, params, context }: { subject: string; params: Params; context: Context | undefined },
): 'all' | 'some' | 'none' {
  const required = parsePermissions({ check }, view.catalog);
  const { test } = required;
  const samples = typeof test === 'string' ? [] : new Sampler(view, subject, context).samplesFor(test);
  const passing = samples.filter(
    (sample) => authorize(view, subject, required, { ...sample, ...params }, context).allowed,
  );
  return passing.length === 0 ? 'none' : passing.length === samples.length ? 'all' : 'some';
}
