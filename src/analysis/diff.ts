import { append } from '../base/multimap.js';
import { sorted } from '../base/order.js';
import { LATEST_EXPIRY } from '../core/changes/accounts.js';
import { type Engine, stateOf } from '../core/engine.js';
import { EVERYONE } from '../core/names.js';
import type { Context } from '../core/policies/policy.js';
import { holdersOf } from '../core/reach/boundaries.js';
import type { State } from '../core/state/state.js';
import { Atlas } from './compare/atlas.js';
import { Comparison, type Difference } from './compare/comparison.js';
import { type Expiry, editedEntries, editedExpiries, editedPolicies, footingOf } from './compare/edits.js';
import { Surveys } from './compare/surveys.js';

/** The answer of `diff`. */
export interface Diff {
  readonly differences: readonly Difference[];
  /** The policies that differ. Their effect is among the differences only for the given context and the named paths. */
  readonly policies: readonly string[];
  /** The entries whose expiry differs, if any do. In Unix seconds, with 0 for never; undefined where there is no entry. */
  readonly expiries?: readonly Expiry[];
  /** The differences once every entry that expires has, if those are others. */
  readonly eventually?: readonly Difference[];
  /** The declared paths that only one of the models has, if any. */
  readonly paths?: readonly string[];
}

/** Who gains and loses which privileges where, as `can` answers in `context`, from one engine to another. */
export function diff(before: Engine, after: Engine, context?: Context): Diff {
  const states = [stateOf(before), stateOf(after)] as const;
  const differencesAt = (time: number): Difference[] =>
    states[0].clock.at(time, () => states[1].clock.at(time, () => differencesOf(states, context)));
  const now = Date.now() / 1000;
  const differences = differencesAt(now);
  const eventually = states.some(({ clock }) => clock.hasDeadlines) ? differencesAt(LATEST_EXPIRY) : differences;
  const expiries = editedExpiries(states, now);
  const [old = [], fresh = []] = states.map(({ model }) => model.paths);
  const paths = sorted([...old, ...fresh]).filter((form) => old.includes(form) !== fresh.includes(form));
  return {
    differences,
    policies: editedPolicies(states),
    ...(expiries.length > 0 && { expiries }),
    ...(eventually !== differences && JSON.stringify(eventually) !== JSON.stringify(differences) && { eventually }),
    ...(paths.length > 0 && { paths }),
  };
}

/** As things are at the states' present time. */
export function differencesOf(states: readonly [State, State], context: Context | undefined): Difference[] {
  const policies = editedPolicies(states);
  const underPolicies = subjectsOf(states, policies);
  const [atlas, comparison] = [new Atlas(states, states[1].rules), new Comparison()];
  const surveys = new Surveys(states, atlas, context);
  // A group's paths are looked up once, and not for each member.
  const edited = new Map(
    Array.from(editedEntries(states), ([name, paths]) => [name, paths.map((path) => atlas.at(path))]),
  );

  for (const callers of likeCallers(states)) {
    const [caller = ''] = callers;
    const holders = new Set(states.flatMap((state) => holdersOf(state, caller).map(({ name }) => name)));
    const isSteady = footingOf(states[0], caller) === footingOf(states[1], caller);
    const isTouchedAnywhere = !isSteady || [EVERYONE, ...holders].some((name) => underPolicies.has(name));
    const seeds = Array.from(holders, (name) => edited.get(name)).filter((landmarks) => landmarks !== undefined);
    if (!isTouchedAnywhere && seeds.length === 0) continue;
    const route = atlas.routeOf(caller, isTouchedAnywhere ? undefined : seeds);
    comparison.add(callers, route, ...surveys.along(route, caller, isSteady));
  }
  return comparison.differences();
}

/** Whom the policies name. One that names a role may concern anybody. */
function subjectsOf(states: readonly State[], policies: readonly string[]): Set<string> {
  const sources = policies.flatMap((id) => states.flatMap((state) => state.policies.table.get(id)?.source ?? []));
  return new Set(sources.flatMap(({ subjects = [], roles = [] }) => (roles.length > 0 ? [EVERYONE] : subjects)));
}

/** Users who have nothing but the same groups hold the same, so one of them is asked for all. */
function likeCallers(states: readonly State[]): Iterable<string[]> {
  const named = subjectsNamedIn(states);
  const alike = new Map<string, string[]>();
  for (const name of new Set(states.flatMap(({ callers }) => [...callers.keys()]))) {
    const isPlain =
      !named.has(name) && states.every(({ tokens, subjects }) => !tokens.has(name) && !subjects.get(name)?.paths.size);
    append(alike, isPlain ? `\n${states.map((state) => footingOf(state, name)).join('\n')}` : name, name);
  }
  return alike.values();
}

function subjectsNamedIn(states: readonly State[]): Set<string> {
  return new Set(
    states.flatMap(({ policies }) => [...policies.table.records()].flatMap(({ source }) => source.subjects ?? [])),
  );
}
