import type { Landmark } from './landmark.js';

/** A part of the tree. */
export interface Place {
  readonly path: string;
  /** `path`: it alone. `below`: all below it. `tree`: both. */
  readonly scope: 'path' | 'below' | 'tree';
  /** Paths that are left out, each with all below it. */
  readonly except: readonly string[];
}

/** Subjects with the same places, which are sorted by path. */
export interface Alike {
  readonly subjects: string[];
  readonly places: readonly Place[];
}

/** Some subjects, and the numbers of their places in any order. No two of those have the same path. */
export interface Sighting {
  readonly subjects: readonly string[];
  /** A typed array, which the garbage collector neither copies nor reads. */
  readonly numbers: Uint32Array;
}

const NONE: readonly string[] = [];
const UNSEEN = -1;

/**
 * Numbers the places of one atlas. A large answer names the same few places millions of times, so each is made once,
 * and lists of them are sorted and compared as numbers.
 */
export class Places {
  readonly #all: Place[] = [];
  /** Those without exceptions: three for each landmark, by its index. */
  readonly #plain: number[] = [];
  /** The same for the members of each landmark that has them. */
  readonly #ofMembers = new Map<number, number[]>();
  readonly #byText = new Map<string, number>();

  /** Adds the number of each place that `landmark` stands for, without exceptions. */
  addTo(numbers: number[], landmark: Landmark, scope: Place['scope']): void {
    if (!landmark.members) {
      numbers.push(this.#plainOf(landmark, scope));
      return;
    }
    let ofMembers = this.#ofMembers.get(slotOf(landmark, scope));
    if (!ofMembers) {
      ofMembers = landmark.members.map((member) => this.#plainOf(member, scope));
      this.#ofMembers.set(slotOf(landmark, scope), ofMembers);
    }
    for (const number of ofMembers) numbers.push(number);
  }

  #plainOf(landmark: Landmark, scope: Place['scope']): number {
    const at = slotOf(landmark, scope);
    while (this.#plain.length <= at) this.#plain.push(UNSEEN);
    if (this.#plain[at] === UNSEEN) this.#plain[at] = this.#all.push({ path: landmark.path, scope, except: NONE }) - 1;
    return this.#plain[at] as number;
  }

  /** The number of a place on a landmark without members. It sorts `except`, and may keep it. */
  numberOf(landmark: Landmark, scope: Place['scope'], except: string[]): number {
    if (except.length === 0) return this.#plainOf(landmark, scope);
    const place = { path: landmark.path, scope, except: except.sort() };
    const text = JSON.stringify(place);
    const number = this.#byText.get(text) ?? this.#all.push(place) - 1;
    this.#byText.set(text, number);
    return number;
  }

  /** A function that joins the sightings of the same places. It knows the places that are numbered by now. */
  joiner(): (sightings: readonly Sighting[]) => Alike[] {
    const byPath = this.#all
      .map((place, number) => ({ path: place.path, place, number }))
      .sort((a, b) => (a.path === b.path ? 0 : a.path < b.path ? -1 : 1));
    const places = byPath.map(({ place }) => place);
    const rankOf = new Uint32Array(places.length);
    for (const [rank, { number }] of byPath.entries()) rankOf[number] = rank;

    return (sightings) => {
      const byHash = new Map<number, (Alike & { readonly ranks: Uint32Array })[]>();
      for (const { subjects, numbers } of sightings) {
        const ranks = sortedRanks(numbers, rankOf);
        const hash = hashOf(ranks);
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

function slotOf({ index }: Landmark, scope: Place['scope']): number {
  return 3 * index + (scope === 'tree' ? 0 : scope === 'path' ? 1 : 2);
}

/** A typed array sorts natively, without a call for each comparison. */
function sortedRanks(numbers: Uint32Array, rankOf: Uint32Array): Uint32Array {
  const ranks = new Uint32Array(numbers.length);
  for (let at = 0; at < ranks.length; at++) ranks[at] = rankOf[numbers[at] as number] as number;
  return ranks.sort();
}

/** A plain loop, since `Array.from` with a callback takes several times as long. */
function pick(places: readonly Place[], ranks: Uint32Array): Place[] {
  const picked = new Array<Place>(ranks.length);
  for (let at = 0; at < ranks.length; at++) picked[at] = places[ranks[at] as number] as Place;
  return picked;
}

function hashOf(ranks: Uint32Array): number {
  let hash = ranks.length;
  for (let at = 0; at < ranks.length; at++) hash = Math.imul(hash ^ (ranks[at] as number), 0x01000193);
  return hash;
}

function isSame(a: Uint32Array, b: Uint32Array): boolean {
  return a.length === b.length && a.every((rank, at) => rank === b[at]);
}
