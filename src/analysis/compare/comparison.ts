import { append } from '../../base/multimap.js';
import { byBytes, sorted } from '../../base/order.js';
import { byTreeOrder, parentOf } from '../../engine/path.js';
import type { Rules } from '../../engine/rules.js';
import { unnamedChildOf } from './atlas.js';
import type { Held } from './holdings.js';

/** A part of the tree. */
export interface Place {
  readonly path: string;
  /** `path`: it alone. `below`: all below it. `tree`: both. */
  readonly scope: 'path' | 'below' | 'tree';
  /** Paths that are left out, each with all below it. */
  readonly except: readonly string[];
}

/** What some users and tokens gain and lose alike. No two differences speak of the same subject and path. */
export interface Difference {
  readonly subjects: readonly string[];
  readonly gains: readonly string[];
  readonly loses: readonly string[];
  readonly places: readonly Place[];
}

/** What one caller holds on each landmark, and below it. */
export type Survey = ReadonlyMap<string, readonly [on: Held, below: Held]>;

type Delta = Pick<Difference, 'gains' | 'loses'>;
/** What the paths below a landmark inherit, and the exceptions of the place that says so. */
type Legacy = { readonly delta: Delta; readonly except: string[] };

const SAME: Delta = { gains: [], loses: [] };

export function survey(landmarks: Iterable<string>, rules: Rules, heldOn: (path: string) => Held): Survey {
  const readings = new Map<string, [Held, Held]>();
  for (const path of landmarks) {
    const on = heldOn(path);
    readings.set(path, [on, rules.isLeaf(path) ? on : heldOn(unnamedChildOf(path))]);
  }
  return readings;
}

/** Turns surveys from before and after into few differences: a place is named only if its parent's does not cover it. */
export class Comparison {
  readonly #rules: Rules;
  readonly #deltas = new Map<Held, Map<Held, Delta>>();
  readonly #deltasByText = new Map<string, Delta>([[JSON.stringify(SAME), SAME]]);
  readonly #found = new Map<Delta, Map<string, { subjects: string[]; places: Place[] }>>();

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  /** Both surveys have the same landmarks, and hold for each of `subjects`. */
  add(subjects: readonly string[], before: Survey, after: Survey): void {
    const places = new Map<Delta, Place[]>();
    const legacies = new Map<string, Legacy>();
    for (const path of [...before.keys()].sort(byTreeOrder)) {
      const [old, now] = [before.get(path), after.get(path)] as [[Held, Held], [Held, Held]];
      const [on, below] = [this.#delta(old[0], now[0]), this.#delta(old[1], now[1])];
      const inherited = nearestAbove(path, legacies);
      if (on === below && on === (inherited?.delta ?? SAME)) continue;
      inherited?.except.push(path);

      const legacy: Legacy = { delta: this.#rules.isLeaf(path) ? SAME : below, except: [] };
      legacies.set(path, legacy);
      if (on !== legacy.delta) append(places, on, { path, scope: 'path', except: [] });
      append(places, legacy.delta, { path, scope: on === below ? 'tree' : 'below', except: legacy.except });
    }
    places.delete(SAME);
    for (const [delta, where] of places) this.#note(subjects, delta, where);
  }

  differences(): Difference[] {
    const all = [...this.#found].flatMap(([delta, byPlaces]) =>
      Array.from(byPlaces.values(), ({ subjects, places }) => ({ subjects: sorted(subjects), ...delta, places })),
    );
    const keyed = all.map((difference) => ({
      difference,
      who: difference.subjects.join('\n'),
      where: difference.places[0]?.path ?? '',
    }));
    return keyed
      .sort((a, b) => byBytes(a.who, b.who) || byTreeOrder(a.where, b.where))
      .map(({ difference }) => difference);
  }

  #note(subjects: readonly string[], delta: Delta, places: Place[]): void {
    const byPlaces = this.#found.get(delta) ?? new Map();
    const key = places.map(({ path, scope, except }) => `${path} ${scope} ${except.join()}`).join('\n');
    const alike = byPlaces.get(key) ?? { subjects: [], places };
    for (const subject of subjects) alike.subjects.push(subject);
    this.#found.set(delta, byPlaces.set(key, alike));
  }

  #delta(before: Held, after: Held): Delta {
    const known = this.#deltas.get(before)?.get(after);
    if (known) return known;
    const fresh = {
      gains: after.filter((each) => !before.includes(each)),
      loses: before.filter((each) => !after.includes(each)),
    };
    const delta = this.#deltasByText.get(JSON.stringify(fresh)) ?? fresh;
    this.#deltasByText.set(JSON.stringify(fresh), delta);
    this.#deltas.set(before, (this.#deltas.get(before) ?? new Map()).set(after, delta));
    return delta;
  }
}

function nearestAbove<T>(path: string, byPath: ReadonlyMap<string, T>): T | undefined {
  const parent = parentOf(path);
  return parent === undefined ? undefined : (byPath.get(parent) ?? nearestAbove(parent, byPath));
}
