// The boundaries of every caller at once. `boundaryFinder` in the core finds them for one caller, path by path. A diff has
// millions, so this starts from the same entries and policies, and follows links by whole groups.

import { append } from '../../base/multimap.js';
import {
  type EngineView,
  knownPaths,
  parentOf,
  policyAnchors,
  policySources,
  type Rules,
  type Subject,
  subjectsOfCaller,
  unnamedChildOf,
} from '../../core/index.js';
import { type Boundaries, sampleBoundaries } from './boundaries.js';
import { type LinkGroup, NodeSet, type PathNode } from './path-node.js';

/** A tree of the paths that one or more configs name. */
export class PathIndex {
  readonly #views: readonly EngineView[];
  readonly #rules: Rules;
  readonly #byPath = new Map<string, PathNode>();
  readonly #byHolder = new Map<Subject, PathNode[]>();
  readonly #own = new NodeSet();
  readonly #reached = new NodeSet();
  readonly #beyond = new NodeSet();
  /** The representatives that the present caller cannot use, since it has an entry or a policy on one of their members. */
  readonly #split = new NodeSet();
  #size = 0;
  #known: PathNode[] | undefined;

  constructor(views: readonly EngineView[], rules: Rules) {
    this.#views = views;
    this.#rules = rules;
    const children = new Map<PathNode, PathNode[]>();
    const peersByKey = new Map<string, object>();
    for (const path of new Set(views.flatMap(({ links }) => links.all().map((link) => link.path)))) {
      const [node, parents] = [this.at(path), views.map(({ links }) => links.parentsOf(path))];
      node.linkParents = [];
      for (const linked of parents) {
        for (const parent of linked.map((each) => this.at(each))) {
          if (node.linkParents.includes(parent)) continue;
          node.linkParents.push(parent);
          append(children, parent, node);
        }
      }
      const key = `${node.parent?.path} ${!node.unnamedChild} ${parents.join(' ')}`;
      node.peers = peersByKey.get(key) ?? {};
      peersByKey.set(key, node.peers);
    }
    const groups = Array.from(children, ([parent, members]) => {
      const group: LinkGroup = { members, representative: undefined };
      for (let level: PathNode | undefined = parent; level; level = level.parent) {
        level.linked ??= [];
        level.linked.push(group);
      }
      return group;
    });
    for (const group of groups) {
      const { members } = group;
      const first = members[0] as PathNode;
      const isLikeFirst = ({ peers, linkParents, linked, isParent }: PathNode): boolean =>
        peers === first.peers && linkParents?.length === 1 && !linked && !isParent;
      if (!members.every(isLikeFirst)) continue;
      group.representative = this.#create(first.path, first.parent, members);
      Object.assign(group.representative, { peers: first.peers, linkParents: first.linkParents });
      for (const member of members) member.linkGroup = group;
    }
  }

  /** How many nodes it has by now. */
  get size(): number {
    return this.#size;
  }

  /** The caller's boundaries. With `seeds`, only those nodes and the boundaries that an entry on one of them could reach. */
  boundariesFor(caller: string, seeds?: readonly (readonly PathNode[])[]): Boundaries {
    const [own, reached] = [this.#own.clear(), this.#reached.clear()];
    own.addAll(this.#policyNodes(caller));
    for (const view of this.#views) {
      for (const holder of subjectsOfCaller(view, caller)) own.addAll(this.nodesWithEntries(holder));
    }
    for (const sources of seeds ?? [own.items]) reached.addAll(sources);
    if (seeds) own.addAll(reached.items);
    const split = this.#split.clear();
    for (const { linkGroup } of own.items) if (linkGroup?.representative) split.add(linkGroup.representative);
    addLinked(reached, split);

    if (!seeds) reached.add(this.at('/'));
    else if (reached.items.some(({ isParent, unnamedChild }) => isParent && unnamedChild)) {
      const beyond = this.#beyond.clear();
      for (const node of own.items) if (!reached.has(node)) beyond.add(node);
      addLinked(beyond, split);
      for (const node of beyond.items) if (liesBelowAny(node, reached)) reached.add(node);
    }
    return sampleBoundaries(reached.items, own);
  }

  /** The node of a normal path, which is added if it is new. */
  at(path: string): PathNode {
    let node = this.#byPath.get(path);
    if (!node) {
      const above = parentOf(path);
      const parent = above === undefined ? undefined : this.at(above);
      if (parent) parent.isParent = true;
      if (parent?.linkGroup) parent.linkGroup.representative = undefined;
      node = this.#create(path, parent);
      this.#byPath.set(path, node);
    }
    return node;
  }

  /** Where a subject of one of the configs has entries. */
  nodesWithEntries(holder: Subject): readonly PathNode[] {
    let nodes = this.#byHolder.get(holder);
    if (!nodes) {
      nodes = [...holder.paths].map((path) => this.at(path));
      this.#byHolder.set(holder, nodes);
    }
    return nodes;
  }

  #create(path: string, parent: PathNode | undefined, members?: readonly PathNode[]): PathNode {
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
      linkGroup: undefined,
      members,
    };
  }

  /** Where the caller's policies begin. A pattern could match anywhere, so with one, every path that a config names counts. */
  #policyNodes(caller: string): PathNode[] {
    const sources = this.#views.flatMap((view) => policySources(view, caller));
    if (sources.every(({ patterned }) => patterned.size === 0)) {
      return this.#views.flatMap((view) => policyAnchors(view, caller)).map((path) => this.at(path));
    }
    this.#known ??= this.#views.flatMap((view) => Array.from(knownPaths(view), (path) => this.at(path)));
    return this.#known;
  }
}

/** Adds the nodes that links lead to from `found`, and from those in turn. */
function addLinked(found: NodeSet, split: NodeSet): void {
  const seen = new Set<LinkGroup>();
  for (const { linked } of found.items) {
    if (!linked) continue;
    for (const group of linked) {
      if (group.representative && !split.has(group.representative)) found.add(group.representative);
      else if (!seen.has(group)) {
        seen.add(group);
        found.addAll(group.members);
      }
    }
  }
}

function liesBelowAny({ parent }: PathNode, tops: NodeSet): boolean {
  return parent !== undefined && (tops.has(parent) || liesBelowAny(parent, tops));
}
