import type { Held } from '../../core/index.js';
import type { NodeSet, PathNode } from './path-node.js';

/** The nodes on which one caller's answers can change. */
export interface Boundaries {
  /** Parents come before children. One that has `members` stands for those. */
  readonly nodes: readonly PathNode[];
  /** Where the caller has entries or policies. Any other node is like its peers. */
  readonly own: readonly PathNode[];
  /** The nodes to ask about: one stands for all its peers. */
  readonly samples: readonly PathNode[];
  /** For each of `nodes`, the index of its sample. */
  readonly sampleAt: readonly number[];
}

/** What one caller holds on a node, and below it. */
export type Reading = readonly [on: Held, below: Held];

/** A reading for each sample of a caller's boundaries. */
export type Readings = readonly Reading[];

/** Picks the samples among those of `reached` on which checks are answered. */
export function sampleBoundaries(reached: readonly PathNode[], own: NodeSet): Boundaries {
  const nodes = checkedByDepth(reached);
  const samples: PathNode[] = [];
  const byPeers = new Map<object, number>();
  const sampleAt = nodes.map((node) => {
    const { peers } = node;
    if (!peers || own.has(node)) return samples.push(node) - 1;
    const sample = byPeers.get(peers) ?? samples.push(node) - 1;
    byPeers.set(peers, sample);
    return sample;
  });
  return { nodes, own: own.items, samples, sampleAt };
}

/** The nodes on which checks are answered, by depth. There are few depths, so a counting sort is fastest. */
function checkedByDepth(nodes: readonly PathNode[]): PathNode[] {
  const counts: number[] = [];
  for (const { depth, liesBelowLeaf } of nodes) {
    while (counts.length <= depth) counts.push(0);
    if (!liesBelowLeaf) counts[depth] = (counts[depth] as number) + 1;
  }
  let total = 0;
  const next = counts.map((count) => {
    total += count;
    return total - count;
  });
  const sorted = new Array<PathNode>(total);
  for (const node of nodes) {
    if (node.liesBelowLeaf) continue;
    const at = next[node.depth] as number;
    sorted[at] = node;
    next[node.depth] = at + 1;
  }
  return sorted;
}

/** Within an index, each path has a `key` of its own, which is a small number. */
type Reader = (path: string, key: number) => Held;

/** Asks `heldOn` about each sample. */
export function readAll({ samples }: Boundaries, heldOn: Reader): Readings {
  return samples.map((sample) => readAt(sample, heldOn));
}

/** Asks `heldOn` about one node. */
export function readAt({ index, path, unnamedChild }: PathNode, heldOn: Reader): Reading {
  const on = heldOn(path, 2 * index);
  return [on, unnamedChild ? heldOn(unnamedChild, 2 * index + 1) : on];
}
