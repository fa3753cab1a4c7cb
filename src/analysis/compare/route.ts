import type { Held } from '../../core/index.js';
import type { Landmark, LandmarkSet } from './landmark.js';

/** The landmarks of one caller. */
export interface Route {
  /** Parents come before children. One that has `members` stands for those. */
  readonly landmarks: readonly Landmark[];
  /** Where the caller has entries or policies. Any other landmark is like its peers. */
  readonly own: readonly Landmark[];
  /** The landmarks to ask about: one stands for all its peers. */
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
  const landmarks = checkedByDepth(reached);
  const samples: Landmark[] = [];
  const byPeers = new Map<object, number>();
  const sampleAt = landmarks.map((landmark) => {
    const { peers } = landmark;
    if (!peers || own.has(landmark)) return samples.push(landmark) - 1;
    const sample = byPeers.get(peers) ?? samples.push(landmark) - 1;
    byPeers.set(peers, sample);
    return sample;
  });
  return { landmarks, own: own.items, samples, sampleAt };
}

/** There are few depths, so counting is faster than a sort, and leaves no garbage. */
function checkedByDepth(landmarks: readonly Landmark[]): Landmark[] {
  const counts: number[] = [];
  for (const { depth, liesBelowLeaf } of landmarks) {
    while (counts.length <= depth) counts.push(0);
    if (!liesBelowLeaf) counts[depth] = (counts[depth] as number) + 1;
  }
  let total = 0;
  const next = counts.map((count) => {
    total += count;
    return total - count;
  });
  const sorted = new Array<Landmark>(total);
  for (const landmark of landmarks) {
    if (landmark.liesBelowLeaf) continue;
    const at = next[landmark.depth] as number;
    sorted[at] = landmark;
    next[landmark.depth] = at + 1;
  }
  return sorted;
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
