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
export interface Turn {
  readonly path: string;
  readonly on: boolean;
  readonly below: Answer;
}

/** In tree order. Above the first turn, the answer is no. */
export function outline(state: State, subject: string, privilege: string, context: Context | undefined): Turn[] {
  state.catalog.slotOf(privilege);
  if (activeCaller(state, subject) === undefined) return [];
  return state.clock.still(() => {
    const paths = [...boundaryFinder(state, { privilege })(subject)].filter((path) => isChecked(state, path));
    const answerAt = (path: string, isBelow: boolean): Answer =>
      decide(state, subject, { path, isBelow, privilege, context });
    const turns: Turn[] = [];
    const ancestors: Turn[] = [];
    for (const path of paths.sort(byTreeOrder)) {
      while (!isWithin(path, ancestors.at(-1)?.path ?? '/')) ancestors.pop();
      const above = ancestors.at(-1)?.below ?? false;
      const on = answerAt(path, false) === true;
      const below = hasChildren(state, path) ? answerAt(path, true) : undefined;
      const isInherited =
        on === simplify(above, ({ pattern }) => pattern?.fits(path)) &&
        (below === undefined || serialise(below) === serialise(inheritedBelow(above, path)));
      if (isInherited) continue;
      const turn = { path, on, below: below ?? on };
      turns.push(turn);
      ancestors.push(turn);
    }
    return turns;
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

/** The answer below `path`, down to the next turns. */
export function answerBelow(turns: ReadonlyMap<string, Turn>, path: string): Answer {
  return turns.get(path)?.below ?? inheritedBelow(nearestAbove(path, turns)?.below ?? false, path);
}

function inheritedBelow(above: Answer, path: string): Answer {
  return simplify(above, ({ pattern }) => fitBelow(pattern as Pattern, path));
}

function nearestAbove(path: string, turns: ReadonlyMap<string, Turn>): Turn | undefined {
  const parent = parentOf(path);
  return parent === undefined ? undefined : (turns.get(parent) ?? nearestAbove(parent, turns));
}

function serialise(answer: Answer): string {
  return typeof answer === 'boolean' ? `${answer}` : JSON.stringify(toGlobFilter(answer));
}

function requireGlob({ policy, pattern }: Term): void {
  if (pattern?.glob) return;
  const message = `no scope can carry the regular expression of policy ${quote(policy.source.id)} exactly; write it as globs, or use filter`;
  throw new PermtreeError('invalid-policy', message);
}
