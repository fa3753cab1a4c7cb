// A caller's privileges change from path to path only at a few landmarks: where they or their groups have entries, on
// what is linked to those places, and where a policy speaks. Everywhere else holds what holds below the nearest one.

import { append } from '../../base/multimap.js';
import { knownPaths } from '../../engine/listing.js';
import { userOfToken } from '../../engine/names.js';
import { levelsOf, parentOf } from '../../engine/path.js';
import { ANY_PATH } from '../../engine/state/policies.js';
import type { State } from '../../engine/state/state.js';
import type { Subject } from '../../engine/state/subjects.js';

/** A child that no config names. It stands for all such children. */
export function unnamedChildOf(path: string): string {
  return `${path === '/' ? '' : path}/-unnamed-`;
}

/** The subjects whose entries bear on a user or token. */
export function holdersOf({ users, tokens, subjects }: State, caller: string): Subject[] {
  const isToken = tokens.has(caller);
  if (!isToken && !users.has(caller)) return [];
  const user = subjects.obtain(isToken ? userOfToken(caller) : caller);
  return [...(isToken ? [subjects.obtain(caller)] : []), user, ...subjects.groupsOf(user)];
}

/** The landmarks of one or more configs together. */
export class Atlas {
  readonly #states: readonly State[];
  /** By level, the children of each link parent at or below it. */
  readonly #linked = new Map<string, string[][]>();
  #known: string[] | undefined;

  constructor(states: readonly State[]) {
    this.#states = states;
    const children = new Map<string, string[]>();
    for (const { links } of states) {
      for (const [path, parents] of links.all()) for (const parent of parents) append(children, parent, path);
    }
    for (const [parent, paths] of children) {
      const unique = [...new Set(paths)];
      for (const level of levelsOf(parent)) append(this.#linked, level, unique);
    }
  }

  /** With `seeds`, those and only the landmarks that an entry on one of them could reach. */
  landmarksOf(caller: string, seeds?: Iterable<string>): Set<string> {
    const entryPaths = this.#states.flatMap((state) => holdersOf(state, caller).flatMap(({ paths }) => [...paths]));
    const all = this.#withLinked(entryPaths).add('/');
    for (const path of this.#policyPaths(caller)) all.add(path);
    if (!seeds) return all;

    const reached = this.#withLinked(seeds);
    for (const path of all) if (liesBelowAny(path, reached)) reached.add(path);
    return reached;
  }

  #withLinked(paths: Iterable<string>): Set<string> {
    const found = new Set(paths);
    const seen = new Set<string[]>();
    for (const path of found) {
      for (const children of this.#linked.get(path) ?? []) {
        if (seen.has(children)) continue;
        seen.add(children);
        for (const child of children) found.add(child);
      }
    }
    return found;
  }

  /** A pattern could speak anywhere, so then every path that a config names is a landmark. */
  #policyPaths(caller: string): string[] {
    const paths = this.#states.flatMap((state) => {
      const names = state.policies.any ? holdersOf(state, caller).filter(({ name }) => state.callers.has(name)) : [];
      return names.flatMap(({ name }) => state.policies.shelvesOf(name).flatMap((shelf) => [...shelf.keys()]));
    });
    if (!paths.includes(ANY_PATH)) return paths;
    this.#known ??= this.#states.flatMap((state) => [...knownPaths(state)]);
    return this.#known;
  }
}

function liesBelowAny(path: string, tops: ReadonlySet<string>): boolean {
  for (let level = parentOf(path); level; level = parentOf(level)) if (tops.has(level)) return true;
  return false;
}
