import { append } from '../../base/multimap.js';
import { byBytes, sorted } from '../../base/order.js';
import { byTreeOrder } from '../../engine/path.js';
import type { Landmark, Route } from './atlas.js';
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

type Reading = readonly [on: Held, below: Held];

/** What one caller holds on each landmark of a route, and below it. */
export type Survey = readonly Reading[];

type Delta = Pick<Difference, 'gains' | 'loses'>;
/** What the paths below a landmark inherit, and the exceptions of the place that says so. */
type Legacy = { readonly delta: Delta; readonly except: string[] };

const NONE: readonly string[] = [];
const SAME: Delta = { gains: [], loses: [] };

export function survey({ landmarks, own }: Route, heldOn: (path: string) => Held): Survey {
  const byPeers = new Map<object | undefined, Reading>();
  return landmarks.map((landmark) => {
    const { path, unnamedChild } = landmark;
    const peers = own.has(landmark) ? undefined : landmark.peers;
    const known = peers && byPeers.get(peers);
    if (known) return known;
    const on = heldOn(path);
    const reading: Reading = [on, unnamedChild ? heldOn(unnamedChild) : on];
    if (peers) byPeers.set(peers, reading);
    return reading;
  });
}

/** Turns surveys from before and after into few differences: a place is named only if its parent's does not cover it. */
export class Comparison {
  readonly #deltas = new Map<Held, Map<Held, Delta>>();
  readonly #deltasByText = new Map<string, Delta>([[JSON.stringify(SAME), SAME]]);
  readonly #found = new Map<Delta, Map<string, { subjects: string[]; places: Place[] }>>();

  /** The surveys hold for each of `subjects`. */
  add(subjects: readonly string[], { landmarks }: Route, before: Survey, after: Survey): void {
    const places = new Map<Delta, Place[]>();
    const legacies = new Map<Landmark, Legacy>();
    for (const [at, landmark] of landmarks.entries()) {
      const [old, now] = [before[at], after[at]] as [Reading, Reading];
      const on = this.#delta(old[0], now[0]);
      const below = landmark.unnamedChild ? this.#delta(old[1], now[1]) : on;
      const inherited = nearestAbove(landmark, legacies);
      if (on === below && on === (inherited?.delta ?? SAME)) continue;

      const { path } = landmark;
      inherited?.except.push(path);
      if (on !== below || !landmark.unnamedChild) append(places, on, { path, scope: 'path', except: NONE });
      if (!landmark.unnamedChild) continue;
      const except: string[] = [];
      legacies.set(landmark, { delta: below, except });
      append(places, below, { path, scope: on === below ? 'tree' : 'below', except });
    }
    for (const { except } of legacies.values()) except.sort();
    places.delete(SAME);
    for (const [delta, where] of places)
      this.#note(
        subjects,
        delta,
        where.sort((a, b) => (a.path < b.path ? -1 : 1)),
      );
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

function nearestAbove({ parent }: Landmark, legacies: ReadonlyMap<Landmark, Legacy>): Legacy | undefined {
  return parent && (legacies.get(parent) ?? nearestAbove(parent, legacies));
}
