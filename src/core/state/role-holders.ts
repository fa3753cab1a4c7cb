import type { Grant } from './role-sets.js';
import type { Subject } from './subjects.js';

/** Who has entries with each custom role, so that removing one does not read the whole ACL. Built-in ones cost nothing. */
export class RoleHolders {
  readonly #counts = new Map<string, Map<Subject, number>>();
  readonly #isCustom: (role: string) => boolean;

  constructor(isCustom: (role: string) => boolean) {
    this.#isCustom = isCustom;
  }

  holdersOfRole(role: string): Subject[] {
    return [...(this.#counts.get(role)?.keys() ?? [])];
  }

  count(subject: Subject, grants: readonly Grant[], step: 1 | -1): void {
    for (const { role } of grants) if (this.#isCustom(role)) this.#add(role, subject, step);
  }

  #add(role: string, subject: Subject, step: number): void {
    let counts = this.#counts.get(role);
    if (!counts) {
      counts = new Map();
      this.#counts.set(role, counts);
    }
    const count = (counts.get(subject) ?? 0) + step;
    if (count > 0) counts.set(subject, count);
    else if (counts.delete(subject) && counts.size === 0) this.#counts.delete(role);
  }
}
