/** A path, with what a survey would otherwise work out anew for each caller. */
export interface Landmark {
  /** Counts from 0 in each atlas, so that an array can stand in for a Map. */
  readonly index: number;
  readonly path: string;
  readonly depth: number;
  readonly parent: Landmark | undefined;
  /** Undefined for a leaf. */
  readonly unnamedChild: string | undefined;
  /** No check is answered there. */
  readonly liesBelowLeaf: boolean;
  /** Whether another landmark lies below it. */
  isParent: boolean;
  /** What it is linked to in any of the configs, if anything. */
  linkParents: Landmark[] | undefined;
  /** The linked children of each link parent at or below it, if there is any. */
  linked: Brood[] | undefined;
  /**
   * Landmarks with the same parent and links are peers. Whoever has neither entries nor policies on them holds the same
   * on each.
   */
  peers: object | undefined;
  /** The brood that it is in, if that ever had a `whole`. */
  brood: Brood | undefined;
  /** Set on the `whole` of a brood, whose path is that of the first of these. */
  readonly members: readonly Landmark[] | undefined;
}

/** What is linked to one parent, such as the guests of a pool. */
export interface Brood {
  readonly members: readonly Landmark[];
  /**
   * One landmark that stands for them all, if they are peers to which nothing else leads and from which nothing leads on.
   * A route takes it unless the caller has something on a member, and is then many times shorter.
   */
  whole: Landmark | undefined;
}

/**
 * Landmarks of one atlas, in the order of adding. The routes of a large config have millions of landmarks together, and
 * hashing them would take longer than asking the kernel. So this stamps each by its index, and is used again.
 */
export class LandmarkSet {
  /** Each `clear` begins a new array, and leaves the old one as it is. */
  items: Landmark[] = [];
  #stamps = new Uint32Array(64);
  #stamp = 1;

  clear(): this {
    this.items = [];
    this.#stamp++;
    return this;
  }

  has({ index }: Landmark): boolean {
    return index < this.#stamps.length && this.#stamps[index] === this.#stamp;
  }

  add(landmark: Landmark): void {
    if (this.has(landmark)) return;
    if (landmark.index >= this.#stamps.length) {
      const stamps = new Uint32Array(2 * landmark.index);
      stamps.set(this.#stamps);
      this.#stamps = stamps;
    }
    this.#stamps[landmark.index] = this.#stamp;
    this.items.push(landmark);
  }

  addAll(landmarks: readonly Landmark[]): void {
    for (const landmark of landmarks) this.add(landmark);
  }
}
