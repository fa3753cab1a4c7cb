import { append } from '../base/multimap.js';
import { EVERYONE } from '../engine/names.js';
import type { Context } from '../engine/policies/policy.js';
import type { State } from '../engine/state/state.js';
import { type Engine, stateOf } from '../engine.js';
import { Atlas, holdersOf } from './compare/atlas.js';
import { Comparison, type Difference, survey } from './compare/comparison.js';
import { editedEntries, editedPolicies, footingOf } from './compare/edits.js';
import { Holdings } from './compare/holdings.js';

/** The answer of `diff`. */
interface Diff {
  readonly differences: readonly Difference[];
  /** The policies that differ. Their effect is among the differences only for the given context and the named paths. */
  readonly policies: readonly string[];
}

/** Who gains and loses which privileges where, as `can` answers in `context`, from one engine to another. */
export function diff(before: Engine, after: Engine, context?: Context): Diff {
  const states = [stateOf(before), stateOf(after)] as const;
  const [old, now] = states.map((state) => new Holdings(state, context)) as [Holdings, Holdings];
  const policies = editedPolicies(states);
  const [entries, underPolicies] = [editedEntries(states), subjectsOf(states, policies)];
  const [atlas, comparison] = [new Atlas(states, states[1].rules), new Comparison()];

  for (const callers of likeCallers(states)) {
    const [caller = ''] = callers;
    const holders = new Set(states.flatMap((state) => holdersOf(state, caller).map(({ name }) => name)));
    const isTouchedAnywhere =
      footingOf(states[0], caller) !== footingOf(states[1], caller) ||
      [EVERYONE, ...holders].some((name) => underPolicies.has(name));
    const seeds = [...holders].flatMap((name) => entries.get(name) ?? []);
    if (!isTouchedAnywhere && seeds.length === 0) continue;
    const route = atlas.routeOf(caller, isTouchedAnywhere ? undefined : seeds);
    comparison.add(callers, route, survey(route, old.of(caller)), survey(route, now.of(caller)));
  }
  return { differences: comparison.differences(), policies };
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
