import { hashOf } from '../../base/hash.js';
import { toggle } from '../../base/multimap.js';
import type { CompiledPolicy } from '../policies/compile.js';
import { AnyOf } from '../policies/patterns.js';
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
  /** Those of them that name anyone but `*`, or a role. */
  particular: number;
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

/** With more than so many, one match against all their patterns is quicker than one for each. */
const FEW = 3;

/** The patterned policies of some shelves. Callers with the same ones share it, which keeps it in the processor's cache. */
export class Patterned {
  readonly #shelves: readonly Shelf[];
  readonly #byTopic: (readonly Shelved[] | undefined)[] = [];
  readonly #merged: (readonly Shelved[] | undefined)[] = [];

  constructor(shelves: readonly Shelf[]) {
    this.#shelves = shelves;
  }

  about(topic: Topic): readonly Shelved[] {
    return this.#byTopic[topic.index] ?? this.#gather(topic);
  }

  /** For asking only whether one applies. Of those that apply wherever they fit, the first has the patterns of all. */
  merged(topic: Topic): readonly Shelved[] {
    return this.#merged[topic.index] ?? this.#merge(topic);
  }

  #merge(topic: Topic): readonly Shelved[] {
    const all = this.about(topic);
    const isPlain = ({ policy, isByRole }: Shelved): boolean => !isByRole && policy.conditions.length === 0;
    const plain = all.filter(isPlain);
    const anyPath = (): AnyOf => new AnyOf([...new Set(plain.flatMap(({ policy }) => policy.paths))]);
    const merged =
      plain[0] && plain.length > FEW
        ? [{ ...plain[0], anyPath: anyPath() }, ...all.filter((each) => !isPlain(each))]
        : all;
    this.#merged[topic.index] = merged;
    return merged;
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
