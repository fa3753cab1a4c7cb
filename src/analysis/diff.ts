import { append } from '../base/multimap.js';
import { sorted } from '../base/order.js';
import {
  type Context,
  type Engine,
  type EngineView,
  EVERYONE,
  LATEST_EXPIRY,
  subjectsOfCaller,
  viewOf,
} from '../core/index.js';
import { Comparison, type Difference } from './compare/comparison.js';
import { callerSignature, type Expiry, editedEntries, editedExpiries, editedPolicies } from './compare/edits.js';
import { PathIndex } from './compare/path-index.js';
import { SharedReader } from './compare/shared-reader.js';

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
  const views = [viewOf(before), viewOf(after)] as const;
  const differencesAt = (time: number): Difference[] =>
    views[0].clock.at(time, () => views[1].clock.at(time, () => differencesOf(views, context)));
  const now = Date.now() / 1000;
  const differences = differencesAt(now);
  const eventually = views.some(({ clock }) => clock.hasDeadlines) ? differencesAt(LATEST_EXPIRY) : differences;
  const expiries = editedExpiries(views, now);
  const [old = [], fresh = []] = views.map(({ model }) => model.paths);
  const paths = sorted([...old, ...fresh]).filter((form) => old.includes(form) !== fresh.includes(form));
  return {
    differences,
    policies: editedPolicies(views),
    ...(expiries.length > 0 && { expiries }),
    ...(eventually !== differences && JSON.stringify(eventually) !== JSON.stringify(differences) && { eventually }),
    ...(paths.length > 0 && { paths }),
  };
}

/** The differences at the time that the views' clocks show. */
export function differencesOf(views: readonly [EngineView, EngineView], context: Context | undefined): Difference[] {
  const policies = editedPolicies(views);
  const underPolicies = subjectsNamedBy(views, policies);
  const [index, comparison] = [new PathIndex(views, views[1].rules), new Comparison()];
  const reader = new SharedReader(views, index, context);
  // A group's paths are looked up once, and not for each member.
  const edited = new Map(
    Array.from(editedEntries(views), ([name, paths]) => [name, paths.map((path) => index.at(path))]),
  );

  for (const callers of groupAlikeCallers(views)) {
    const [caller = ''] = callers;
    const holders = new Set(views.flatMap((view) => subjectsOfCaller(view, caller).map(({ name }) => name)));
    const isUnchanged = callerSignature(views[0], caller) === callerSignature(views[1], caller);
    const isTouchedAnywhere = !isUnchanged || [EVERYONE, ...holders].some((name) => underPolicies.has(name));
    const seeds = Array.from(holders, (name) => edited.get(name)).filter((nodes) => nodes !== undefined);
    if (!isTouchedAnywhere && seeds.length === 0) continue;
    const boundaries = index.boundariesFor(caller, isTouchedAnywhere ? undefined : seeds);
    comparison.add(callers, boundaries, ...reader.read(boundaries, caller, isUnchanged));
  }
  return comparison.differences();
}

/** Whom the policies name. One that names a role may concern anybody. */
function subjectsNamedBy(views: readonly EngineView[], policies: readonly string[]): Set<string> {
  const sources = policies.flatMap((id) => views.flatMap((view) => view.policies.table.get(id)?.source ?? []));
  return new Set(sources.flatMap(({ subjects = [], roles = [] }) => (roles.length > 0 ? [EVERYONE] : subjects)));
}

/** Users who have nothing but the same groups hold the same, so one of them is asked for all. */
function groupAlikeCallers(views: readonly EngineView[]): Iterable<string[]> {
  const named = subjectsNamedIn(views);
  const alike = new Map<string, string[]>();
  for (const name of new Set(views.flatMap(({ callers }) => [...callers.keys()]))) {
    const isPlain =
      !named.has(name) && views.every(({ tokens, subjects }) => !tokens.has(name) && !subjects.get(name)?.paths.size);
    append(alike, isPlain ? `\n${views.map((view) => callerSignature(view, name)).join('\n')}` : name, name);
  }
  return alike.values();
}

function subjectsNamedIn(views: readonly EngineView[]): Set<string> {
  return new Set(
    views.flatMap(({ policies }) => [...policies.table.records()].flatMap(({ source }) => source.subjects ?? [])),
  );
}
