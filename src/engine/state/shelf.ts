import { hashOf } from '../../base/hash.js';
import { toggle } from '../../base/multimap.js';
import type { CompiledPolicy } from '../policies/compile.js';
import type { Policy } from '../policies/policy.js';

/** Where the policies that name roles are shelved. No subject has this name. */
export const BY_ROLE = '';

/** One effect on one privilege. */
export interface Topic {
  readonly effect: Policy['effect'];
  readonly privilege: string;
  /** Small and unique, so that what is filed by topic lies in an array. */
  readonly index: number;
  policies: number;
}

export function isAbout(policy: CompiledPolicy, { effect, privilege }: Topic): boolean {
  return policy.source.effect === effect && policy.privileges.has(privilege);
}

/** The policies that name one subject, or those that name roles. */
export class Shelf {
  readonly name: string;
  /** By the paths that they name exactly. */
  readonly exact = new Map<string, Set<CompiledPolicy>>();
  readonly patterned = new Set<CompiledPolicy>();
  /** Those of the exact paths, and of any that have gone. */
  exactBits = 0;

  constructor(name: string) {
    this.name = name;
  }

  get isByRole(): boolean {
    return this.name === BY_ROLE;
  }

  get isEmpty(): boolean {
    return this.exact.size + this.patterned.size === 0;
  }

  all(): Set<CompiledPolicy> {
    return new Set([...[...this.exact.values()].flatMap((each) => [...each]), ...this.patterned]);
  }

  place(policy: CompiledPolicy, present: boolean): void {
    for (const path of policy.paths) {
      if (typeof path === 'string') {
        toggle(this.exact, path, policy, present);
        this.exactBits |= bitOf(path);
      } else if (present) this.patterned.add(policy);
      else this.patterned.delete(policy);
    }
  }
}

export interface Shelved {
  readonly policy: CompiledPolicy;
  /** The policy's, so that one which does not fit stays unread. */
  readonly anyPath: CompiledPolicy['anyPath'];
  readonly isByRole: boolean;
}

/** The patterned policies of some shelves. Callers with the same ones share it, which keeps it in the processor's cache. */
export class Patterned {
  readonly #shelves: readonly Shelf[];
  readonly #byTopic: (readonly Shelved[] | undefined)[] = [];

  constructor(shelves: readonly Shelf[]) {
    this.#shelves = shelves;
  }

  about(topic: Topic): readonly Shelved[] {
    return this.#byTopic[topic.index] ?? this.#gather(topic);
  }

  #gather(topic: Topic): readonly Shelved[] {
    const found = this.#shelves.flatMap(({ patterned, isByRole }) =>
      [...patterned]
        .filter((policy) => isAbout(policy, topic))
        .map((policy) => ({ policy, anyPath: policy.anyPath, isByRole })),
    );
    this.#byTopic[topic.index] = found;
    return found;
  }
}

/** All that could concern one caller. */
export interface Bookcase {
  readonly shelves: readonly Shelf[];
  readonly patterned: Patterned;
  /** The bits of all their exact paths. A path with another bit is on none of them, so they stay unread. */
  readonly exactBits: number;
}

export function bookcaseWith(shelves: readonly Shelf[], patterned: Patterned): Bookcase {
  return { shelves, patterned, exactBits: shelves.reduce((bits, shelf) => bits | shelf.exactBits, 0) };
}

/** One of 30, by how the path ends. */
export function bitOf(path: string): number {
  return 1 << (hashOf(path, Math.max(0, path.length - 4)) % 30);
}
