import { append } from '../../base/multimap.js';
import { byBytes, sorted } from '../../base/order.js';
import { byTreeOrder, type Held } from '../../core/index.js';
import type { Landmark } from './landmark.js';
import { type Place, Places, type Sighting } from './places.js';
import type { Reading, Route, Survey } from './route.js';

/** What some users and tokens gain and lose alike. No two differences speak of the same subject and path. */
export interface Difference {
  readonly subjects: readonly string[];
  readonly gains: readonly string[];
  readonly loses: readonly string[];
  readonly places: readonly Place[];
}

type Delta = Pick<Difference, 'gains' | 'loses'>;
/** What the paths below a landmark inherit, and the place that says so. */
type Legacy = { readonly delta: Delta; readonly scope: Place['scope']; readonly except: string[] };

const SAME: Delta = { gains: [], loses: [] };

/** Turns surveys from before and after into few differences: a place is named only if its parent's does not cover it. */
export class Comparison {
  readonly #deltas = new Map<Held, Map<Held, Delta>>();
  readonly #deltasByText = new Map<string, Delta>([[JSON.stringify(SAME), SAME]]);
  readonly #places = new Places();
  readonly #found = new Map<Delta, Sighting[]>();

  /** The surveys hold for each of `subjects`. All routes are of one atlas. */
  add(subjects: readonly string[], { landmarks, sampleAt }: Route, before: Survey, after: Survey): void {
    const found = new Map<Delta, number[]>();
    const legacies = new Map<Landmark, Legacy>();
    // Neighbours mostly share their sample, parent and delta, so each is looked up only when it changes.
    let [sample, on, below] = [-1, SAME, SAME];
    let parent: Landmark | undefined;
    let inherited: Legacy | undefined;
    let [listed, list]: [Delta | undefined, number[]] = [undefined, []];
    const listOf = (delta: Delta): number[] => {
      if (delta === listed) return list;
      listed = delta;
      list = found.get(delta) ?? [];
      if (list.length === 0) found.set(delta, list);
      return list;
    };

    for (let at = 0; at < landmarks.length; at++) {
      const landmark = landmarks[at] as Landmark;
      if (sampleAt[at] !== sample) {
        sample = sampleAt[at] as number;
        const old = before[sample] as Reading;
        const now = after[sample] as Reading;
        on = this.#delta(old[0], now[0]);
        below = old[1] === old[0] && now[1] === now[0] ? on : this.#delta(old[1], now[1]);
      }
      if (landmark.parent !== parent) {
        parent = landmark.parent;
        inherited = nearestAbove(landmark, legacies);
      }
      if (on === below && on === (inherited?.delta ?? SAME)) continue;

      if (inherited) for (const { path } of landmark.members ?? [landmark]) inherited.except.push(path);
      if (on !== below || !landmark.unnamedChild) this.#places.addTo(listOf(on), landmark, 'path');
      if (!landmark.unnamedChild) continue;
      const scope = on === below ? 'tree' : 'below';
      // Asked for either way, since the order in which deltas are met breaks ties among the differences.
      const numbers = listOf(below);
      if (landmark.isParent) legacies.set(landmark, { delta: below, scope, except: [] });
      else this.#places.addTo(numbers, landmark, scope);
    }
    for (const [landmark, { delta, scope, except }] of legacies) {
      if (delta !== SAME) listOf(delta).push(this.#places.numberOf(landmark, scope, except));
    }
    found.delete(SAME);
    for (const [delta, numbers] of found) append(this.#found, delta, { subjects, numbers: new Uint32Array(numbers) });
  }

  differences(): Difference[] {
    const join = this.#places.joiner();
    const all = [...this.#found].flatMap(([delta, sightings]) =>
      join(sightings).map(({ subjects, places }) => ({ subjects: sorted(subjects), ...delta, places })),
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
