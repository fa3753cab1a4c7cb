import { matchesSecret } from '../../../store/credentials.js';

const MAX_CACHED = 10_000;

/**
 * Checks token secrets. Hashing costs more than a decision, so a secret that matched is cached under its hash. A new
 * secret has a new hash, and so misses the cache. A wrong secret is always hashed.
 */
export class SecretChecker {
  readonly #matched = new Map<string | undefined, string>();

  match(secret: string, hash: string | undefined): boolean {
    const known = this.#matched.get(hash);
    if (known !== undefined && equalsInConstantTime(secret, known)) return true;
    if (!matchesSecret(secret, hash)) return false;
    if (this.#matched.size >= MAX_CACHED) this.#matched.clear();
    this.#matched.set(hash, secret);
    return true;
  }
}

/** Compares strings without leaking where they differ. `timingSafeEqual` would need both copied into bytes. */
export function equalsInConstantTime(given: string, known: string): boolean {
  let difference = given.length ^ known.length;
  for (let at = 0; at < known.length; at++) difference |= given.charCodeAt(at) ^ known.charCodeAt(at);
  return difference === 0;
}
