import { hashText } from './hash.js';

/** The cache has this many places for each key, so that few keys share one. */
const ROOM = 16;
const FEWEST_BITS = 6;
const MOST_BITS = 18;

/**
 * A map for keys that each request brings as new strings. A `Map` takes as long to hash one as a small check takes. So a
 * cache has the last key for each hash of a length and an ending, and a hit is confirmed by comparing the keys in full.
 */
export class NameMap<V> {
  readonly #all = new Map<string, { readonly key: string; readonly value: V }>();
  /** Keys, each followed by its value. It is empty until the first question, which many maps never get. */
  #cache: (string | V | undefined)[] = [];
  #bits = FEWEST_BITS;

  get(key: string): V | undefined {
    if (this.#cache.length === 0) this.#cache = Array(2 << this.#bits).fill(undefined);
    const place = this.#cacheIndex(key);
    const last = this.#cache[place];
    // V8 compares two strings faster than two values of any kind.
    return typeof last === 'string' && last === key ? (this.#cache[place + 1] as V) : this.#lookUp(key, place);
  }

  /** Undefined removes the key. */
  set(key: string, value: V | undefined): void {
    if (value === undefined) this.#all.delete(key);
    else this.#all.set(key, { key, value });
    if (this.#all.size * ROOM > 1 << this.#bits && this.#bits < MOST_BITS) {
      this.#bits++;
      this.#cache = [];
    } else if (this.#cache.length > 0) this.#cache[this.#cacheIndex(key)] = undefined;
  }

  /** By the last four characters, which is where names mostly differ. */
  #cacheIndex(key: string): number {
    const { length } = key;
    const hash =
      length < 4
        ? hashText(key)
        : (length << 28) ^
          (key.charCodeAt(length - 4) << 21) ^
          (key.charCodeAt(length - 3) << 14) ^
          (key.charCodeAt(length - 2) << 7) ^
          key.charCodeAt(length - 1);
    return (Math.imul(hash, 0x9e3779b1) >>> (32 - this.#bits)) * 2;
  }

  /** The cache gets the map's own string. The caller's could be a slice that keeps a whole request alive. */
  #lookUp(key: string, place: number): V | undefined {
    const known = this.#all.get(key);
    if (!known) return undefined;
    this.#cache[place] = known.key;
    this.#cache[place + 1] = known.value;
    return known.value;
  }
}
