// The parts of the policy index: the policies of one subject, and all that concern one caller.

import { toggle } from '../../base/multimap.js';
import type { CompiledPolicy } from './compile.js';
import { anchorOf, PatternSet } from './patterns.js';
import type { Policy } from './policy.js';

/** The policies with one effect on one privilege. The bucket only counts them. */
export interface Bucket {
  readonly effect: Policy['effect'];
  readonly privilege: string;
  /** Small and unique, so that an array can hold something for each bucket. */
  readonly index: number;
  size: number;
  /** How many of the policies name a role, or any subject but `*`. */
  targeted: number;
}

/** Whether the policy has the bucket's effect and privilege. */
export function isInBucket(policy: CompiledPolicy, { effect, privilege }: Bucket): boolean {
  return policy.source.effect === effect && policy.privileges.has(privilege);
}

/** The policies that name roles are indexed under this name, which no subject has. */
export const BY_ROLE = '';

/** The policies that name one subject. */
export class SubjectPolicies {
  readonly name: string;
  readonly isByRole: boolean;
  /** By each path that they name exactly, or at which one of their patterns begins. */
  readonly byAnchor = new Map<string, Set<CompiledPolicy>>();
  /** The policies that have a glob or a regular expression. */
  readonly patterned = new Set<CompiledPolicy>();
  /** Whether a policy names an exact path, or once did. */
  hasExactPaths = false;

  constructor(name: string) {
    this.name = name;
    this.isByRole = name === BY_ROLE;
  }

  all(): Set<CompiledPolicy> {
    return new Set([...this.byAnchor.values()].flatMap((each) => [...each]));
  }

  set(policy: CompiledPolicy, present: boolean): void {
    for (const path of policy.paths) {
      toggle(this.byAnchor, anchorOf(path), policy, present);
      if (typeof path === 'string') this.hasExactPaths = true;
      else if (present) this.patterned.add(policy);
      else this.patterned.delete(policy);
    }
  }
}

/** All policies that could concern one caller. */
export interface CallerPolicies {
  /** The caller's own, their groups', everyone's, and those that name roles. */
  readonly sources: readonly SubjectPolicies[];
  readonly patterned: PatternedPolicies;
  readonly hasExactPaths: boolean;
}

/** The policies of a caller who has these sources. */
export function joinPolicies(sources: readonly SubjectPolicies[], patterned: PatternedPolicies): CallerPolicies {
  return { sources, patterned, hasExactPaths: sources.some((source) => source.hasExactPaths) };
}

interface Candidate {
  readonly policy: CompiledPolicy;
  /** Repeated from the policy, so that a policy whose paths do not fit is never read. */
  readonly anyPath: PatternSet;
  readonly isByRole: boolean;
}

/** With more unconditional policies than this, one match against all their patterns is quicker than one for each. */
const MERGE_ABOVE = 3;

/** The patterned policies of some subjects. Callers with the same ones share it, which keeps it in the processor's cache. */
export class PatternedPolicies {
  readonly #sources: readonly SubjectPolicies[];
  readonly #byBucket: (readonly Candidate[] | undefined)[] = [];

  constructor(sources: readonly SubjectPolicies[]) {
    this.#sources = sources;
  }

  /** Only tells whether some policy applies, since one unconditional policy may carry the patterns of all of those. */
  inBucket(bucket: Bucket): readonly Candidate[] {
    return this.#byBucket[bucket.index] ?? this.#collect(bucket);
  }

  #collect(bucket: Bucket): readonly Candidate[] {
    let all = this.#sources.flatMap(({ patterned, isByRole }) =>
      [...patterned]
        .filter((policy) => isInBucket(policy, bucket))
        .map((policy): Candidate => ({ policy, anyPath: policy.anyPath, isByRole })),
    );
    const isUnconditional = ({ policy, isByRole }: Candidate): boolean => !isByRole && policy.conditions.length === 0;
    const merged = all.filter(isUnconditional);
    if (merged[0] && merged.length > MERGE_ABOVE) {
      const anyPath = new PatternSet([...new Set(merged.flatMap(({ policy }) => policy.paths))]);
      all = [{ ...merged[0], anyPath }, ...all.filter((each) => !isUnconditional(each))];
    }
    this.#byBucket[bucket.index] = all;
    return all;
  }
}
