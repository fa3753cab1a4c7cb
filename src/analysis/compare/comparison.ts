import { append } from '../../base/multimap.js';
import { byBytes, sorted } from '../../base/order.js';
import { byTreeOrder, type Held } from '../../core/index.js';
import type { Boundaries, Reading, Readings } from './boundaries.js';
import type { PathNode } from './path-node.js';
import { type NumberedRegions, type Region, RegionTable } from './regions.js';

/** What some users and tokens gain and lose alike. No two differences speak of the same subject and path. */
export interface Difference {
  readonly subjects: readonly string[];
  readonly gains: readonly string[];
  readonly loses: readonly string[];
  readonly places: readonly Region[];
}

type Delta = Pick<Difference, 'gains' | 'loses'>;
/** The delta that the paths below a node inherit, and the region that will say so. */
type Inherited = { readonly delta: Delta; readonly scope: Region['scope']; readonly except: string[] };

const SAME: Delta = { gains: [], loses: [] };

/** Turns readings from before and after into few differences: a region is named only if its parent's does not cover it. */
export class Comparison {
  readonly #deltas = new Map<Held, Map<Held, Delta>>();
  readonly #deltasByText = new Map<string, Delta>([[JSON.stringify(SAME), SAME]]);
  readonly #regions = new RegionTable();
  readonly #found = new Map<Delta, NumberedRegions[]>();

  /** The readings hold for each of `subjects`. All boundaries are of one index. */
  add(subjects: readonly string[], { nodes, sampleAt }: Boundaries, before: Readings, after: Readings): void {
    const found = new Map<Delta, number[]>();
    const passedDown = new Map<PathNode, Inherited>();
    // Neighbours mostly share their sample, parent and delta, so each is looked up only when it changes.
    let [sample, on, below] = [-1, SAME, SAME];
    let parent: PathNode | undefined;
    let inherited: Inherited | undefined;
    let [listed, list]: [Delta | undefined, number[]] = [undefined, []];
    const listFor = (delta: Delta): number[] => {
      if (delta === listed) return list;
      listed = delta;
      list = found.get(delta) ?? [];
      if (list.length === 0) found.set(delta, list);
      return list;
    };

    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at] as PathNode;
      if (sampleAt[at] !== sample) {
        sample = sampleAt[at] as number;
        const old = before[sample] as Reading;
        const now = after[sample] as Reading;
        on = this.#delta(old[0], now[0]);
        below = old[1] === old[0] && now[1] === now[0] ? on : this.#delta(old[1], now[1]);
      }
      if (node.parent !== parent) {
        parent = node.parent;
        inherited = nearestAbove(node, passedDown);
      }
      if (on === below && on === (inherited?.delta ?? SAME)) continue;

      if (inherited) for (const { path } of node.members ?? [node]) inherited.except.push(path);
      if (on !== below || !node.unnamedChild) this.#regions.addTo(listFor(on), node, 'path');
      if (!node.unnamedChild) continue;
      const scope = on === below ? 'tree' : 'below';
      // Asked for either way, since the order in which deltas are met breaks ties among the differences.
      const numbers = listFor(below);
      if (node.isParent) passedDown.set(node, { delta: below, scope, except: [] });
      else this.#regions.addTo(numbers, node, scope);
    }
    for (const [node, { delta, scope, except }] of passedDown) {
      if (delta !== SAME) listFor(delta).push(this.#regions.number(node, scope, except));
    }
    found.delete(SAME);
    for (const [delta, numbers] of found) append(this.#found, delta, { subjects, numbers: new Uint32Array(numbers) });
  }

  differences(): Difference[] {
    const join = this.#regions.createJoiner();
    const all = [...this.#found].flatMap(([delta, found]) =>
      join(found).map(({ subjects, places }) => ({ subjects: sorted(subjects), ...delta, places })),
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

function nearestAbove({ parent }: PathNode, passedDown: ReadonlyMap<PathNode, Inherited>): Inherited | undefined {
  return parent && (passedDown.get(parent) ?? nearestAbove(parent, passedDown));
}
