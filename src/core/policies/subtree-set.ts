import { hashText, mix } from '../../base/hash.js';
import { append } from '../../base/multimap.js';
import { isWithin } from '../path.js';

const SLASH = 0x2f;

/** Any number of subtrees, none of them `/`. */
export class SubtreeSet {
  /** The length of the start that all have in common, which tells none apart and is left out of the hash. */
  readonly #start: number;
  readonly #longest: number;
  /** The root, if there is but one. */
  readonly #only: string | undefined;
  readonly #byHash = new Map<number, string[]>();

  constructor(roots: readonly string[]) {
    const [first = ''] = roots;
    let start = 0;
    while (start < first.length && roots.every((root) => root[start] === first[start])) start++;
    this.#start = start;
    this.#only = roots.length === 1 ? first : undefined;
    this.#longest = roots.reduce((longest, root) => Math.max(longest, root.length), 0);
    for (const root of roots) append(this.#byHash, hashText(root, start), root);
  }

  /** Whether the normal `path` is in one of them. */
  contains(path: string): boolean {
    if (this.#only !== undefined) return isWithin(path, this.#only);
    const end = Math.min(path.length, this.#longest);
    for (let at = this.#start, hash = 0; at <= end; at++) {
      const code = at < path.length ? path.charCodeAt(at) : SLASH;
      if (code === SLASH && this.#byHash.get(hash)?.some((root) => isWithin(path, root))) return true;
      hash = mix(hash, code);
    }
    return false;
  }
}
