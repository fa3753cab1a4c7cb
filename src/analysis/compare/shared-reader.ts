// On most of a user's boundaries, only one of their groups has entries that count. All such members of that group hold the
// same there, so the kernel is asked only for the first.

import { append } from '../../base/multimap.js';
import {
  activeCaller,
  belongsToSuperuser,
  type Context,
  type EngineView,
  type Held,
  Holdings,
  hasPolicies,
  subjectsOfCaller,
} from '../../core/index.js';
import { type Boundaries, type Reading, type Readings, readAll, readAt } from './boundaries.js';
import type { PathIndex } from './path-index.js';
import type { PathNode } from './path-node.js';

type ReadingPair = readonly [before: Reading, after: Reading];
/** What one group's entries give, by the node's index. */
type GroupReadings = Map<number, ReadingPair>;

/** The source of a node on which the user's own entries count, or those of several groups. */
const MIXED = null;
type Source = GroupReadings | typeof MIXED | undefined;

/** Reads what callers hold in two configs, which must not change meanwhile. */
export class SharedReader {
  readonly #views: readonly [EngineView, EngineView];
  readonly #index: PathIndex;
  readonly #holdings: readonly [Holdings, Holdings];
  readonly #byGroup = new Map<string, GroupReadings>();
  /** By what is held on the node afterwards. */
  readonly #distinct = new Map<Held, ReadingPair[]>();
  /** Whose entries the present user has on each node, by its index. */
  readonly #sources: Source[] = [];

  constructor(views: readonly [EngineView, EngineView], index: PathIndex, context: Context | undefined) {
    this.#views = views;
    this.#index = index;
    this.#holdings = [new Holdings(views[0], context), new Holdings(views[1], context)];
  }

  /** `isUnchanged` says that the caller has the same `callerSignature` in both configs. */
  read(boundaries: Boundaries, caller: string, isUnchanged: boolean): [before: Readings, after: Readings] {
    const [old, now] = [this.#holdings[0].of(caller), this.#holdings[1].of(caller)];
    if (!isUnchanged || !this.#views.every((view) => isDecidedByEntries(view, caller))) {
      return [readAll(boundaries, old), readAll(boundaries, now)];
    }
    this.#noteSources(caller);
    const [before, after]: [Reading[], Reading[]] = [[], []];
    for (const sample of boundaries.samples) {
      const shared = this.#findSource(sample);
      let readings = shared?.get(sample.index);
      if (!readings) {
        readings = this.#intern(readAt(sample, old), readAt(sample, now));
        shared?.set(sample.index, readings);
      }
      before.push(readings[0]);
      after.push(readings[1]);
    }
    for (const { index } of boundaries.own) this.#sources[index] = undefined;
    return [before, after];
  }

  /** Few readings are distinct. Keeping each once holds them all in the processor's cache. */
  #intern(before: Reading, after: Reading): ReadingPair {
    for (const known of this.#distinct.get(after[0]) ?? []) {
      if (known[0][0] === before[0] && known[0][1] === before[1] && known[1][1] === after[1]) return known;
    }
    const readings = [before, after] as const;
    append(this.#distinct, after[0], readings);
    return readings;
  }

  #noteSources(user: string): void {
    const sources = this.#sources;
    while (sources.length < this.#index.size) sources.push(undefined);
    for (const holder of this.#views.flatMap((view) => subjectsOfCaller(view, user))) {
      const shared = holder.name === user ? MIXED : (this.#byGroup.get(holder.name) ?? new Map());
      if (shared) this.#byGroup.set(holder.name, shared);
      for (const { index } of this.#index.nodesWithEntries(holder))
        sources[index] = joinSources(sources[index], shared);
    }
  }

  #findSource(node: PathNode): Source {
    let source: Source;
    for (let level: PathNode | undefined = node; level; level = level.parent) {
      source = joinSources(source, this.#sources[level.index]);
      if (!level.linkParents) continue;
      for (const linkParent of level.linkParents) {
        for (let above: PathNode | undefined = linkParent; above; above = above.parent) {
          // Links that lead on may go round in a circle, and are too rare to follow.
          source = above.linkParents ? MIXED : joinSources(source, this.#sources[above.index]);
        }
      }
    }
    return source;
  }
}

function joinSources(a: Source, b: Source): Source {
  if (a === undefined) return b;
  return b === undefined || a === b ? a : MIXED;
}

/** Whether `name` is an active user for whom entries alone decide. */
function isDecidedByEntries(view: EngineView, name: string): boolean {
  const caller = activeCaller(view, name);
  if (caller === undefined || view.tokens.has(name) || hasPolicies(view, name)) return false;
  return !belongsToSuperuser(caller);
}
