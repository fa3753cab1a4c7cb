/** A path in a `PathIndex`, with the facts about it that are the same for every caller. */
export interface PathNode {
  /** Counts from 0 in each index, so that an array can stand in for a Map. */
  readonly index: number;
  readonly path: string;
  readonly depth: number;
  readonly parent: PathNode | undefined;
  /** A path that stands for the children which no config names. Undefined for a leaf. */
  readonly unnamedChild: string | undefined;
  /** Whether an ancestor is a leaf, so that no check is answered on this path. */
  readonly liesBelowLeaf: boolean;
  /** Whether another node lies below it. */
  isParent: boolean;
  /** What it is linked to in any of the configs, if anything. */
  linkParents: PathNode[] | undefined;
  /** The linked children of each link parent at or below it, if there is any. */
  linked: LinkGroup[] | undefined;
  /**
   * Nodes with the same parent and links are peers, and share this object. A caller with neither entries nor policies
   * on them holds the same on each.
   */
  peers: object | undefined;
  /** The group that it is in, if that ever had a representative. */
  linkGroup: LinkGroup | undefined;
  /** Set on a group's representative, whose path is that of the first of these. */
  readonly members: readonly PathNode[] | undefined;
}

/** What is linked to one parent, such as the guests of a pool. */
export interface LinkGroup {
  readonly members: readonly PathNode[];
  /**
   * One node that stands for all members, if they are peers with no other links and no children. It makes a caller's
   * boundaries many times fewer, unless the caller has an entry or a policy on a member.
   */
  representative: PathNode | undefined;
}

/**
 * Nodes of one index, in the order of adding. The callers of a large config have millions of boundaries together, and
 * hashing those would take longer than asking the kernel. So the set stamps each node by its number, and is reused.
 */
export class NodeSet {
  /** Each `clear` begins a new array, and leaves the old one as it is. */
  items: PathNode[] = [];
  #stamps = new Uint32Array(64);
  #stamp = 1;

  clear(): this {
    this.items = [];
    this.#stamp++;
    return this;
  }

  has({ index }: PathNode): boolean {
    return index < this.#stamps.length && this.#stamps[index] === this.#stamp;
  }

  add(node: PathNode): void {
    if (this.has(node)) return;
    if (node.index >= this.#stamps.length) {
      const stamps = new Uint32Array(2 * node.index);
      stamps.set(this.#stamps);
      this.#stamps = stamps;
    }
    this.#stamps[node.index] = this.#stamp;
    this.items.push(node);
  }

  addAll(nodes: readonly PathNode[]): void {
    for (const node of nodes) this.add(node);
  }
}
