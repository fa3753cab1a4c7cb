// A caller's privileges change from path to path only at a few landmarks: where they or their groups have entries, on
// what is linked to those places, and where a policy speaks. Everywhere else holds what holds below the nearest one.

import { append } from '../../base/multimap.js';
import { knownPaths } from '../../engine/listing.js';
import { parentOf } from '../../engine/path.js';
import { holdersOf } from '../../engine/reach/landmarks.js';
import type { Rules } from '../../engine/rules.js';
import type { State } from '../../engine/state/state.js';
import type { Subject } from '../../engine/state/subjects.js';
import { unnamedChildOf } from '../unnamed.js';

/** A path, with what a survey would otherwise work out anew for each caller. */
export interface Landmark {
  readonly path: string;
  readonly depth: number;
  readonly parent: Landmark | undefined;
  /** Undefined for a leaf. */
  readonly unnamedChild: string | undefined;
  /** The linked children of each link parent at or below it. */
  readonly linked: Landmark[][];
  /**
   * Landmarks with the same parent and links are peers. Whoever has neither entries nor policies on them holds the same
   * on each.
   */
  peers: object | undefined;
}

/** The landmarks of one caller, parents before children. Those that are not `own` are like their peers. */
export interface Route {
  readonly landmarks: readonly Landmark[];
  readonly own: ReadonlySet<Landmark>;
}

/** The landmarks of one or more configs together. */
export class Atlas {
  readonly #states: readonly State[];
  readonly #rules: Rules;
  readonly #byPath = new Map<string, Landmark>();
  readonly #byHolder = new Map<Subject, Landmark[]>();
  #known: Landmark[] | undefined;

  constructor(states: readonly State[], rules: Rules) {
    this.#states = states;
    this.#rules = rules;
    const children = new Map<string, Landmark[]>();
    const peersByKey = new Map<string, object>();
    for (const path of new Set(states.flatMap(({ links }) => links.all().map((link) => link.path)))) {
      const [landmark, parents] = [this.#at(path), states.map(({ links }) => links.parentsOf(path))];
      for (const parent of new Set(parents.flat())) append(children, parent, landmark);
      const key = `${landmark.parent?.path} ${!landmark.unnamedChild} ${parents.join(' ')}`;
      landmark.peers = peersByKey.get(key) ?? {};
      peersByKey.set(key, landmark.peers);
    }
    for (const [parent, linked] of children) {
      for (let level: Landmark | undefined = this.#at(parent); level; level = level.parent) level.linked.push(linked);
    }
  }

  /** With `seeds`, those and only the landmarks that an entry on one of them could reach. */
  routeOf(caller: string, seeds?: readonly string[]): Route {
    const own = new Set(this.#underPolicies(caller));
    for (const state of this.#states) {
      for (const holder of holdersOf(state, caller)) for (const landmark of this.#entriesOf(holder)) own.add(landmark);
    }
    const sources = seeds?.map((path) => this.#at(path));
    for (const source of sources ?? []) own.add(source);

    const reached = withLinked(sources ?? own);
    if (sources && [...reached].some(({ unnamedChild }) => unnamedChild)) {
      for (const landmark of withLinked(own)) if (liesBelowAny(landmark, reached)) reached.add(landmark);
    }
    if (!sources) reached.add(this.#at('/'));
    const checked = [...reached].filter((landmark) => !liesBelowLeaf(landmark));
    return { landmarks: checked.sort((a, b) => a.depth - b.depth), own };
  }

  #at(path: string): Landmark {
    let landmark = this.#byPath.get(path);
    if (!landmark) {
      const above = parentOf(path);
      const parent = above === undefined ? undefined : this.#at(above);
      const unnamedChild = this.#rules.isLeaf(path) ? undefined : unnamedChildOf(path);
      landmark = { path, depth: (parent?.depth ?? -1) + 1, parent, unnamedChild, linked: [], peers: undefined };
      this.#byPath.set(path, landmark);
    }
    return landmark;
  }

  #entriesOf(holder: Subject): Landmark[] {
    const landmarks = this.#byHolder.get(holder) ?? Array.from(holder.paths, (path) => this.#at(path));
    this.#byHolder.set(holder, landmarks);
    return landmarks;
  }

  /** A pattern could speak anywhere, so then every path that a config names is a landmark. */
  #underPolicies(caller: string): Landmark[] {
    const shelves = this.#states.flatMap((state) => {
      const names = state.policies.any ? holdersOf(state, caller).filter(({ name }) => state.callers.has(name)) : [];
      return names.flatMap(({ name }) => state.policies.shelvesOf(name));
    });
    if (shelves.every(({ patterned }) => patterned.size === 0)) {
      return shelves.flatMap(({ exact }) => Array.from(exact.keys(), (path) => this.#at(path)));
    }
    this.#known ??= this.#states.flatMap((state) => Array.from(knownPaths(state), (path) => this.#at(path)));
    return this.#known;
  }
}

function withLinked(sources: Iterable<Landmark>): Set<Landmark> {
  const found = new Set(sources);
  const seen = new Set<Landmark[]>();
  for (const { linked } of found) {
    for (const children of linked) {
      if (seen.has(children)) continue;
      seen.add(children);
      for (const child of children) found.add(child);
    }
  }
  return found;
}

function liesBelowAny({ parent }: Landmark, tops: ReadonlySet<Landmark>): boolean {
  return parent !== undefined && (tops.has(parent) || liesBelowAny(parent, tops));
}

function liesBelowLeaf({ parent }: Landmark): boolean {
  return parent !== undefined && (!parent.unnamedChild || liesBelowLeaf(parent));
}
