import type { Grant } from './role-sets.js';
import type { Subject } from './subjects.js';

/**
 * Who has entries on each pool, and with each custom role, so that removing one does not read the whole ACL. Other
 * paths and the built-in roles are never removed, and cost nothing here.
 */
export class Holders {
  readonly #counts = new Map<string, Map<Subject, number>>();
  readonly #isCustom: (role: string) => boolean;

  constructor(isCustom: (role: string) => boolean) {
    this.#isCustom = isCustom;
  }

  /** May name more, if a role is named like a pool's path. */
  of(pathOrRole: string): Subject[] {
    return [...(this.#counts.get(pathOrRole)?.keys() ?? [])];
  }

  count(path: string, subject: Subject, grants: readonly Grant[], step: 1 | -1): void {
    if (grants.length > 0 && path.startsWith('/pool/')) this.#add(path, subject, step);
    for (const { role } of grants) if (this.#isCustom(role)) this.#add(role, subject, step);
  }

  #add(key: string, subject: Subject, step: number): void {
    let counts = this.#counts.get(key);
    if (!counts) {
      counts = new Map();
      this.#counts.set(key, counts);
    }
    const count = (counts.get(subject) ?? 0) + step;
    if (count > 0) counts.set(subject, count);
    else if (counts.delete(subject) && counts.size === 0) this.#counts.delete(key);
  }
}
