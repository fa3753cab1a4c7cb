import type { PathNode } from './path-node.js';

/** A part of the tree. */
export interface Region {
  readonly path: string;
  /** `path`: it alone. `below`: all below it. `tree`: both. */
  readonly scope: 'path' | 'below' | 'tree';
  /** Paths that are left out, each with all below it. */
  readonly except: readonly string[];
}

/** Subjects with the same regions, which are sorted by path. */
export interface SubjectRegions {
  readonly subjects: string[];
  readonly places: readonly Region[];
}

/** Some subjects, and the numbers of their regions in any order. No two of those have the same path. */
export interface NumberedRegions {
  readonly subjects: readonly string[];
  /** A typed array, which the garbage collector neither copies nor reads. */
  readonly numbers: Uint32Array;
}

const NONE: readonly string[] = [];
const UNSEEN = -1;

/**
 * Numbers the regions of one index. A large answer names the same few regions millions of times, so each is made once,
 * and lists of them are sorted and compared as numbers.
 */
export class RegionTable {
  readonly #all: Region[] = [];
  /** The numbers of the regions without exceptions: three for each node, by its index. */
  readonly #plain: number[] = [];
  /** The same for the members of each representative. */
  readonly #ofMembers = new Map<number, number[]>();
  readonly #byText = new Map<string, number>();

  /** Adds the number of each region that `node` stands for, without exceptions. */
  addTo(numbers: number[], node: PathNode, scope: Region['scope']): void {
    if (!node.members) {
      numbers.push(this.#numberWhole(node, scope));
      return;
    }
    let ofMembers = this.#ofMembers.get(slotFor(node, scope));
    if (!ofMembers) {
      ofMembers = node.members.map((member) => this.#numberWhole(member, scope));
      this.#ofMembers.set(slotFor(node, scope), ofMembers);
    }
    for (const number of ofMembers) numbers.push(number);
  }

  #numberWhole(node: PathNode, scope: Region['scope']): number {
    const at = slotFor(node, scope);
    while (this.#plain.length <= at) this.#plain.push(UNSEEN);
    if (this.#plain[at] === UNSEEN) this.#plain[at] = this.#all.push({ path: node.path, scope, except: NONE }) - 1;
    return this.#plain[at] as number;
  }

  /** The number of a region on a node without members. It sorts `except`, and may keep it. */
  number(node: PathNode, scope: Region['scope'], except: string[]): number {
    if (except.length === 0) return this.#numberWhole(node, scope);
    const place = { path: node.path, scope, except: except.sort() };
    const text = JSON.stringify(place);
    const number = this.#byText.get(text) ?? this.#all.push(place) - 1;
    this.#byText.set(text, number);
    return number;
  }

  /** A function that joins the subjects who have the same regions. It knows the regions that are numbered by now. */
  createJoiner(): (found: readonly NumberedRegions[]) => SubjectRegions[] {
    const byPath = this.#all
      .map((place, number) => ({ path: place.path, place, number }))
      .sort((a, b) => (a.path === b.path ? 0 : a.path < b.path ? -1 : 1));
    const places = byPath.map(({ place }) => place);
    const rankOf = new Uint32Array(places.length);
    for (const [rank, { number }] of byPath.entries()) rankOf[number] = rank;

    return (found) => {
      const byHash = new Map<number, (SubjectRegions & { readonly ranks: Uint32Array })[]>();
      for (const { subjects, numbers } of found) {
        const ranks = sortedRanks(numbers, rankOf);
        const hash = hashRanks(ranks);
        const candidates = byHash.get(hash) ?? [];
        let alike = candidates.find((other) => isSame(other.ranks, ranks));
        if (!alike) {
          alike = { subjects: [], places: pick(places, ranks), ranks };
          byHash.set(hash, [...candidates, alike]);
        }
        for (const subject of subjects) alike.subjects.push(subject);
      }
      return [...byHash.values()].flat();
    };
  }
}

function slotFor({ index }: PathNode, scope: Region['scope']): number {
  return 3 * index + (scope === 'tree' ? 0 : scope === 'path' ? 1 : 2);
}

/** A typed array sorts natively, without a call for each comparison. */
function sortedRanks(numbers: Uint32Array, rankOf: Uint32Array): Uint32Array {
  const ranks = new Uint32Array(numbers.length);
  for (let at = 0; at < ranks.length; at++) ranks[at] = rankOf[numbers[at] as number] as number;
  return ranks.sort();
}

/** A plain loop, since `Array.from` with a callback takes several times as long. */
function pick(places: readonly Region[], ranks: Uint32Array): Region[] {
  const picked = new Array<Region>(ranks.length);
  for (let at = 0; at < ranks.length; at++) picked[at] = places[ranks[at] as number] as Region;
  return picked;
}

function hashRanks(ranks: Uint32Array): number {
  let hash = ranks.length;
  for (let at = 0; at < ranks.length; at++) hash = Math.imul(hash ^ (ranks[at] as number), 0x01000193);
  return hash;
}

function isSame(a: Uint32Array, b: Uint32Array): boolean {
  return a.length === b.length && a.every((rank, at) => rank === b[at]);
}
