// Where one subject holds one privilege, written down as the few paths on which the answer changes.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { activeCaller } from '../check.js';
import { byTreeOrder, isWithin, parentOf } from '../path.js';
import { fitBelow } from '../policies/fit-below.js';
import type { Pattern } from '../policies/patterns.js';
import type { Context } from '../policies/policy.js';
import { type Answer, simplify, type Term, toGlobFilter } from '../residual.js';
import { decide } from '../rule.js';
import type { Scope } from '../scope/scope.js';
import type { State } from '../state/state.js';
import { boundaryFinder, hasChildren, isChecked } from './boundaries.js';
import { syntaxFor } from './syntax.js';

/** A path on which, or below which, the answer is not the one that comes from above. */
export interface Boundary {
  readonly path: string;
  readonly on: boolean;
  readonly below: Answer;
}

/** The boundaries on which the answer does change, in tree order. Above the first boundary, the answer is no. */
export function outline(state: State, subject: string, privilege: string, context: Context | undefined): Boundary[] {
  state.catalog.slotOf(privilege);
  if (activeCaller(state, subject) === undefined) return [];
  return state.clock.still(() => {
    const paths = [...boundaryFinder(state, { privilege })(subject)].filter((path) => isChecked(state, path));
    const answerAt = (path: string, isBelow: boolean): Answer =>
      decide(state, subject, { path, isBelow, privilege, context });
    const boundaries: Boundary[] = [];
    const ancestors: Boundary[] = [];
    for (const path of paths.sort(byTreeOrder)) {
      while (!isWithin(path, ancestors.at(-1)?.path ?? '/')) ancestors.pop();
      const above = ancestors.at(-1)?.below ?? false;
      const on = answerAt(path, false) === true;
      const below = hasChildren(state, path) ? answerAt(path, true) : undefined;
      const isInherited =
        on === simplify(above, ({ pattern }) => pattern?.fits(path)) &&
        (below === undefined || serialise(below) === serialise(inheritedBelow(above, path)));
      if (isInherited) continue;
      const boundary = { path, on, below: below ?? on };
      boundaries.push(boundary);
      ancestors.push(boundary);
    }
    return boundaries;
  });
}

/** See `Engine.scope`. */
export function buildScope(state: State, subject: string, privilege: string, context: Context | undefined): Scope {
  const paths: Record<string, [boolean, boolean | number]> = {};
  const filters = new Map<string, number>();
  for (const { path, on, below } of outline(state, subject, privilege, context)) {
    if (typeof below === 'boolean') {
      paths[path] = [on, below];
      continue;
    }
    for (const term of [...below.within.flat(), ...below.except]) requireGlob(term);
    const key = serialise(below);
    if (!filters.has(key)) filters.set(key, filters.size);
    paths[path] = [on, filters.get(key) as number];
  }
  return { syntax: syntaxFor(state.rules, paths), paths, filters: [...filters.keys()].map((key) => JSON.parse(key)) };
}

/** The answer below `path`, down to the next boundaries. */
export function answerBelow(boundaries: ReadonlyMap<string, Boundary>, path: string): Answer {
  return boundaries.get(path)?.below ?? inheritedBelow(nearestAbove(path, boundaries)?.below ?? false, path);
}

function inheritedBelow(above: Answer, path: string): Answer {
  return simplify(above, ({ pattern }) => fitBelow(pattern as Pattern, path));
}

function nearestAbove(path: string, boundaries: ReadonlyMap<string, Boundary>): Boundary | undefined {
  const parent = parentOf(path);
  return parent === undefined ? undefined : (boundaries.get(parent) ?? nearestAbove(parent, boundaries));
}

function serialise(answer: Answer): string {
  return typeof answer === 'boolean' ? `${answer}` : JSON.stringify(toGlobFilter(answer));
}

function requireGlob({ policy, pattern }: Term): void {
  if (pattern?.glob) return;
  const message = `no scope can carry the regular expression of policy ${quote(policy.source.id)} exactly; write it as globs, or use filter`;
  throw new PermtreeError('invalid-policy', message);
}
