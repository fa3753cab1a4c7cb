import type { Held } from './holdings.js';
import type { Landmark, LandmarkSet } from './landmark.js';

/** The landmarks of one caller. */
export interface Route {
  /** Parents come before children. */
  readonly landmarks: readonly Landmark[];
  /** Where the caller has entries or policies. Any other landmark is like its peers. */
  readonly own: readonly Landmark[];
  /** The landmarks to ask about: one stands for all its peers, which are most of a route. */
  readonly samples: readonly Landmark[];
  /** For each of `landmarks`, the index of its sample. */
  readonly sampleAt: readonly number[];
}

/** What one caller holds on a landmark, and below it. */
export type Reading = readonly [on: Held, below: Held];

/** A reading for each sample of a route. */
export type Survey = readonly Reading[];

/** The route through those of `reached` on which checks are answered. */
export function routeThrough(reached: readonly Landmark[], own: LandmarkSet): Route {
  // There are few depths, so buckets are faster than a sort.
  const byDepth: Landmark[][] = [];
  for (const landmark of reached) {
    while (byDepth.length <= landmark.depth) byDepth.push([]);
    if (!landmark.liesBelowLeaf) byDepth[landmark.depth]?.push(landmark);
  }
  const landmarks = ([] as Landmark[]).concat(...byDepth);

  const samples: Landmark[] = [];
  const byPeers = new Map<object, number>();
  let lastPeers: object | undefined;
  let sample = 0;
  const sampleAt = landmarks.map((landmark) => {
    const { peers } = landmark;
    if (!peers || own.has(landmark)) return samples.push(landmark) - 1;
    // Peers mostly come in a row, which saves looking them up.
    if (peers !== lastPeers) {
      lastPeers = peers;
      sample = byPeers.get(peers) ?? samples.push(landmark) - 1;
      byPeers.set(peers, sample);
    }
    return sample;
  });
  return { landmarks, own: own.items, samples, sampleAt };
}

/** Within an atlas, each path has a `key` of its own, which is a small number. */
type Reader = (path: string, key: number) => Held;

/** Asks `heldOn` along a route. */
export function survey({ samples }: Route, heldOn: Reader): Survey {
  return samples.map((sample) => readingOn(sample, heldOn));
}

/** Asks `heldOn` about one landmark. */
export function readingOn({ index, path, unnamedChild }: Landmark, heldOn: Reader): Reading {
  const on = heldOn(path, 2 * index);
  return [on, unnamedChild ? heldOn(unnamedChild, 2 * index + 1) : on];
}
