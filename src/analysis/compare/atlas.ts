// A caller's privileges change from path to path only at a few landmarks: where they or their groups have entries, on
// what is linked to those places, and where a policy speaks. Everywhere else holds what holds below the nearest one.

import { append } from '../../base/multimap.js';
import {
  type EngineView,
  holdersOf,
  knownPaths,
  parentOf,
  policyAnchors,
  policySources,
  type Rules,
  type Subject,
  unnamedChildOf,
} from '../../core/index.js';
import { type Brood, type Landmark, LandmarkSet } from './landmark.js';
import { type Route, routeThrough } from './route.js';

/** The landmarks of one or more configs together. */
export class Atlas {
  readonly #views: readonly EngineView[];
  readonly #rules: Rules;
  readonly #byPath = new Map<string, Landmark>();
  readonly #byHolder = new Map<Subject, Landmark[]>();
  readonly #own = new LandmarkSet();
  readonly #reached = new LandmarkSet();
  readonly #beyond = new LandmarkSet();
  /** The wholes that the present caller cannot use. */
  readonly #split = new LandmarkSet();
  #size = 0;
  #known: Landmark[] | undefined;

  constructor(views: readonly EngineView[], rules: Rules) {
    this.#views = views;
    this.#rules = rules;
    const children = new Map<Landmark, Landmark[]>();
    const peersByKey = new Map<string, object>();
    for (const path of new Set(views.flatMap(({ links }) => links.all().map((link) => link.path)))) {
      const [landmark, parents] = [this.at(path), views.map(({ links }) => links.parentsOf(path))];
      landmark.linkParents = [];
      for (const linked of parents) {
        for (const parent of linked.map((each) => this.at(each))) {
          if (landmark.linkParents.includes(parent)) continue;
          landmark.linkParents.push(parent);
          append(children, parent, landmark);
        }
      }
      const key = `${landmark.parent?.path} ${!landmark.unnamedChild} ${parents.join(' ')}`;
      landmark.peers = peersByKey.get(key) ?? {};
      peersByKey.set(key, landmark.peers);
    }
    const broods = Array.from(children, ([parent, members]) => {
      const brood: Brood = { members, whole: undefined };
      for (let level: Landmark | undefined = parent; level; level = level.parent) {
        level.linked ??= [];
        level.linked.push(brood);
      }
      return brood;
    });
    for (const brood of broods) {
      const { members } = brood;
      const first = members[0] as Landmark;
      const isLikeFirst = ({ peers, linkParents, linked, isParent }: Landmark): boolean =>
        peers === first.peers && linkParents?.length === 1 && !linked && !isParent;
      if (!members.every(isLikeFirst)) continue;
      brood.whole = this.#create(first.path, first.parent, members);
      Object.assign(brood.whole, { peers: first.peers, linkParents: first.linkParents });
      for (const member of members) member.brood = brood;
    }
  }

  /** How many landmarks it has by now. */
  get size(): number {
    return this.#size;
  }

  /** With `seeds`, those in each list and only the landmarks that an entry on one of them could reach. */
  routeOf(caller: string, seeds?: readonly (readonly Landmark[])[]): Route {
    const [own, reached] = [this.#own.clear(), this.#reached.clear()];
    own.addAll(this.#underPolicies(caller));
    for (const view of this.#views) {
      for (const holder of holdersOf(view, caller)) own.addAll(this.entriesOf(holder));
    }
    for (const sources of seeds ?? [own.items]) reached.addAll(sources);
    if (seeds) own.addAll(reached.items);
    const split = this.#split.clear();
    for (const { brood } of own.items) if (brood?.whole) split.add(brood.whole);
    addLinked(reached, split);

    if (!seeds) reached.add(this.at('/'));
    else if (reached.items.some(({ isParent, unnamedChild }) => isParent && unnamedChild)) {
      const beyond = this.#beyond.clear();
      for (const landmark of own.items) if (!reached.has(landmark)) beyond.add(landmark);
      addLinked(beyond, split);
      for (const landmark of beyond.items) if (liesBelowAny(landmark, reached)) reached.add(landmark);
    }
    return routeThrough(reached.items, own);
  }

  /** The landmark of a normal path. */
  at(path: string): Landmark {
    let landmark = this.#byPath.get(path);
    if (!landmark) {
      const above = parentOf(path);
      const parent = above === undefined ? undefined : this.at(above);
      if (parent) parent.isParent = true;
      if (parent?.brood) parent.brood.whole = undefined;
      landmark = this.#create(path, parent);
      this.#byPath.set(path, landmark);
    }
    return landmark;
  }

  /** Where a subject of one of the configs has entries. */
  entriesOf(holder: Subject): readonly Landmark[] {
    let landmarks = this.#byHolder.get(holder);
    if (!landmarks) {
      landmarks = [...holder.paths].map((path) => this.at(path));
      this.#byHolder.set(holder, landmarks);
    }
    return landmarks;
  }

  #create(path: string, parent: Landmark | undefined, members?: readonly Landmark[]): Landmark {
    return {
      index: this.#size++,
      path,
      depth: (parent?.depth ?? -1) + 1,
      parent,
      unnamedChild: this.#rules.isLeaf(path) ? undefined : unnamedChildOf(path),
      liesBelowLeaf: parent !== undefined && (!parent.unnamedChild || parent.liesBelowLeaf),
      isParent: false,
      linkParents: undefined,
      linked: undefined,
      peers: undefined,
      brood: undefined,
      members,
    };
  }

  /** A pattern could speak anywhere, so then every path that a config names is a landmark. */
  #underPolicies(caller: string): Landmark[] {
    const sources = this.#views.flatMap((view) => policySources(view, caller));
    if (sources.every(({ patterned }) => patterned.size === 0)) {
      return this.#views.flatMap((view) => policyAnchors(view, caller)).map((path) => this.at(path));
    }
    this.#known ??= this.#views.flatMap((view) => Array.from(knownPaths(view), (path) => this.at(path)));
    return this.#known;
  }
}

/** Links lead on from what is added. */
function addLinked(found: LandmarkSet, split: LandmarkSet): void {
  const seen = new Set<Brood>();
  for (const { linked } of found.items) {
    if (!linked) continue;
    for (const brood of linked) {
      if (brood.whole && !split.has(brood.whole)) found.add(brood.whole);
      else if (!seen.has(brood)) {
        seen.add(brood);
        found.addAll(brood.members);
      }
    }
  }
}

function liesBelowAny({ parent }: Landmark, tops: LandmarkSet): boolean {
  return parent !== undefined && (tops.has(parent) || liesBelowAny(parent, tops));
}
