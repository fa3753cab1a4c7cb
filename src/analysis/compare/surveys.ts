// On most of a user's landmarks, the entries of just one of their groups bear. Every member of whom that is true holds
// the same there, so the kernel is asked for the first of them.

import { append } from '../../base/multimap.js';
import {
  activeCaller,
  type Context,
  type EngineView,
  type Held,
  Holdings,
  hasPolicies,
  holdersOf,
} from '../../core/index.js';
import type { Atlas } from './atlas.js';
import type { Landmark } from './landmark.js';
import { type Reading, type Route, readingOn, type Survey, survey } from './route.js';

type Readings = readonly [before: Reading, after: Reading];
/** What one group's entries give, by the landmark's index. */
type Shared = Map<number, Readings>;

/** The user has entries there, or several of their groups do. */
const MIXED = null;
type Source = Shared | typeof MIXED | undefined;

/** Surveys routes in two configs, which stay as they are meanwhile. */
export class Surveys {
  readonly #views: readonly [EngineView, EngineView];
  readonly #atlas: Atlas;
  readonly #holdings: readonly [Holdings, Holdings];
  readonly #byGroup = new Map<string, Shared>();
  /** By what is held on the landmark afterwards. */
  readonly #distinct = new Map<Held, Readings[]>();
  /** Whose entries the present user has on each landmark, by its index. */
  readonly #sources: Source[] = [];

  constructor(views: readonly [EngineView, EngineView], atlas: Atlas, context: Context | undefined) {
    this.#views = views;
    this.#atlas = atlas;
    this.#holdings = [new Holdings(views[0], context), new Holdings(views[1], context)];
  }

  /** `isSteady` says that the caller has the same footing in both configs. */
  along(route: Route, caller: string, isSteady: boolean): [before: Survey, after: Survey] {
    const [old, now] = [this.#holdings[0].of(caller), this.#holdings[1].of(caller)];
    if (!isSteady || !this.#views.every((view) => isOrdinary(view, caller))) {
      return [survey(route, old), survey(route, now)];
    }
    this.#noteSources(caller);
    const [before, after]: [Reading[], Reading[]] = [[], []];
    for (const sample of route.samples) {
      const shared = this.#sourceOf(sample);
      let readings = shared?.get(sample.index);
      if (!readings) {
        readings = this.#intern(readingOn(sample, old), readingOn(sample, now));
        shared?.set(sample.index, readings);
      }
      before.push(readings[0]);
      after.push(readings[1]);
    }
    for (const { index } of route.own) this.#sources[index] = undefined;
    return [before, after];
  }

  /** Few readings are distinct. Keeping each once holds them all in the processor's cache. */
  #intern(before: Reading, after: Reading): Readings {
    for (const known of this.#distinct.get(after[0]) ?? []) {
      if (known[0][0] === before[0] && known[0][1] === before[1] && known[1][1] === after[1]) return known;
    }
    const readings = [before, after] as const;
    append(this.#distinct, after[0], readings);
    return readings;
  }

  #noteSources(user: string): void {
    const sources = this.#sources;
    while (sources.length < this.#atlas.size) sources.push(undefined);
    for (const holder of this.#views.flatMap((view) => holdersOf(view, user))) {
      const shared = holder.name === user ? MIXED : (this.#byGroup.get(holder.name) ?? new Map());
      if (shared) this.#byGroup.set(holder.name, shared);
      for (const { index } of this.#atlas.entriesOf(holder)) sources[index] = joined(sources[index], shared);
    }
  }

  #sourceOf(landmark: Landmark): Source {
    let source: Source;
    for (let level: Landmark | undefined = landmark; level; level = level.parent) {
      source = joined(source, this.#sources[level.index]);
      if (!level.linkParents) continue;
      for (const linkParent of level.linkParents) {
        for (let above: Landmark | undefined = linkParent; above; above = above.parent) {
          // Links that lead on may go round in a circle, and are too rare to follow.
          source = above.linkParents ? MIXED : joined(source, this.#sources[above.index]);
        }
      }
    }
    return source;
  }
}

function joined(a: Source, b: Source): Source {
  if (a === undefined) return b;
  return b === undefined || a === b ? a : MIXED;
}

/** Whether it is an active user for whom entries alone decide. */
function isOrdinary(view: EngineView, name: string): boolean {
  const caller = activeCaller(view, name);
  if (caller === undefined || view.tokens.has(name) || hasPolicies(view, name)) return false;
  return typeof caller === 'number' || caller.user !== 0;
}
