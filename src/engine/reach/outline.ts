// Where one subject holds one privilege, written down as the few paths on which the answer changes.

import { PermtreeError } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { Scope, Sieve } from '../../scope/scope.js';
import { activeCaller } from '../check.js';
import { byTreeOrder, isWithin, parentOf } from '../path.js';
import { judge } from '../policies/match.js';
import type { Pattern } from '../policies/patterns.js';
import type { Context } from '../policies/policy.js';
import type { State } from '../state/state.js';
import { hasChildren, holdersOf, isChecked, linkedTo } from './landmarks.js';
import { syntaxOf } from './syntax.js';
import { fitBelow, type Term, type Verdict, Verdicts } from './verdicts.js';

/** A path on which, or below which, the answer is not the one that comes from above. */
export interface Turn {
  readonly path: string;
  readonly on: boolean;
  readonly below: Verdict;
}

/** In tree order. Above the first, the answer is no. */
export function outline(state: State, subject: string, privilege: string, context: Context | undefined): Turn[] {
  state.catalog.slotOf(privilege);
  if (activeCaller(state, subject) === undefined) return [];
  return state.clock.still(() => {
    const verdicts = new Verdicts(
      state,
      subject,
      (policy) => policy.privileges.has(privilege) && judge(policy, context ?? {}).applies,
    );
    const turns: Turn[] = [];
    // The turns above the path in hand, from the root down.
    const over: Turn[] = [];
    for (const path of landmarksOf(state, subject, privilege, verdicts.anchors)) {
      while (!isWithin(path, over.at(-1)?.path ?? '/')) over.pop();
      const above = over.at(-1)?.below ?? false;
      const on = verdicts.in({ path, isBelow: false }, privilege) === true;
      const below = hasChildren(state, path) ? verdicts.in({ path, isBelow: true }, privilege) : undefined;
      const isAsAbove =
        on === narrowed(above, (pattern) => pattern.fits(path)) &&
        (below === undefined || isSame(below, inheritedBelow(above, path)));
      if (isAsAbove) continue;
      const turn = { path, on, below: below ?? on };
      turns.push(turn);
      over.push(turn);
    }
    return turns;
  });
}

export function scopeOf(state: State, subject: string, privilege: string, context: Context | undefined): Scope {
  const paths: Record<string, [boolean, boolean | number]> = {};
  const sieves = new Map<string, number>();
  for (const { path, on, below } of outline(state, subject, privilege, context)) {
    if (typeof below === 'boolean') {
      paths[path] = [on, below];
      continue;
    }
    for (const term of [...below.within.flat(), ...below.except]) requireGlob(term);
    const key = keyOf(below);
    if (!sieves.has(key)) sieves.set(key, sieves.size);
    paths[path] = [on, sieves.get(key) as number];
  }
  return { syntax: syntaxOf(state.rules, paths), paths, sieves: [...sieves.keys()].map((key) => JSON.parse(key)) };
}

/** With each pattern as a glob, or else as `regex:SOURCE`. Equal sieves are written alike. */
export function written({ within, except }: Sieve<Term>): Sieve {
  const texts = (terms: readonly Term[]): string[] =>
    sorted(
      new Set(terms.map(({ pattern }) => (pattern?.glob ? `/${pattern.glob.join('/')}` : `regex:${pattern?.regex}`))),
    );
  return { within: within.map(texts), except: texts(except) };
}

/** A path that a link leads to counts only for entries that could change the answer there. */
function landmarksOf(state: State, subject: string, privilege: string, anchors: readonly string[]): string[] {
  const { entries, roles, policies, model } = state;
  const holders = holdersOf(state, subject);
  const cells = holders.flatMap((holder) => entries.cellsOf(holder));
  const matters = ({ role }: { role: string }): boolean =>
    policies.any || state.cancels(role) || roles.get(role)?.privileges.includes(privilege) === true;
  const sources = cells.filter(({ grants }) => grants.some(matters)).map(({ path }) => path);
  const paths = new Set([...cells.map(({ path }) => path), ...linkedTo(state, sources), ...anchors]);
  if (holders.some(({ name }) => model.superusers.includes(name))) paths.add('/');
  return [...paths].filter((path) => isChecked(state, path)).sort(byTreeOrder);
}

/** The answer below `path`, down to the next turns. */
export function belowIn(turns: ReadonlyMap<string, Turn>, path: string): Verdict {
  return turns.get(path)?.below ?? inheritedBelow(nearestAbove(path, turns)?.below ?? false, path);
}

function inheritedBelow(above: Verdict, path: string): Verdict {
  return narrowed(above, (pattern) => fitBelow(pattern, path));
}

function nearestAbove<T>(path: string, byPath: ReadonlyMap<string, T>): T | undefined {
  const parent = parentOf(path);
  return parent === undefined ? undefined : (byPath.get(parent) ?? nearestAbove(parent, byPath));
}

/** What is left of `verdict` where each pattern is known to `fit` or not, or is still open. */
function narrowed(verdict: Verdict, fit: (pattern: Pattern) => boolean | undefined): Verdict {
  if (typeof verdict === 'boolean') return verdict;
  const fitOf = ({ pattern }: Term): boolean | undefined => fit(pattern as Pattern);
  const open = (terms: readonly Term[]): Term[] => terms.filter((term) => fitOf(term) === undefined);
  const within = verdict.within.filter((terms) => !terms.some(fitOf)).map(open);
  if (verdict.except.some(fitOf) || within.some((terms) => terms.length === 0)) return false;
  const except = open(verdict.except);
  return within.length + except.length === 0 || { within, except };
}

function isSame(a: Verdict, b: Verdict): boolean {
  return typeof a === 'boolean' ? a === b : keyOf(a) === keyOf(b);
}

function keyOf(verdict: Verdict): string {
  return JSON.stringify(typeof verdict === 'boolean' ? verdict : written(verdict));
}

function requireGlob({ policy, pattern }: Term): void {
  if (pattern?.glob) return;
  const message = `no scope can carry the regular expression of policy ${quote(policy.source.id)} exactly; write it as globs, or use filter`;
  throw new PermtreeError('invalid-policy', message);
}
