import type { Journal } from '../../base/journal.js';
import type { Catalog } from '../catalog.js';
import type { Slot } from '../kernel/words.js';
import { EVERYONE } from '../names.js';
import type { Subject, Subjects } from '../state/subjects.js';
import { Subtrees } from '../state/subtrees.js';
import { Table } from '../state/table.js';
import {
  type Bucket,
  BY_ROLE,
  type CallerPolicies,
  joinPolicies,
  PatternedPolicies,
  SubjectPolicies,
} from './caller-policies.js';
import type { CompiledPolicy } from './compile.js';
import { anchorOf } from './patterns.js';
import type { Policy } from './policy.js';

/** The policies, indexed by subject, so that a check reads only those that could concern it. */
export class PolicyIndex {
  readonly table: Table<CompiledPolicy>;
  /** False while there is no policy. It is then all that a check reads here. */
  hasAny = false;
  /** By each path that they name exactly, or at which one of their patterns begins. */
  readonly byAnchor = new Subtrees<CompiledPolicy>();
  readonly withRegex = new Set<CompiledPolicy>();

  readonly #subjects: Subjects;
  readonly #catalog: Catalog;
  readonly #indexed = new Map<string, CompiledPolicy>();
  /** By `bucketKey`. Empty until there is a policy. */
  #buckets: (Bucket | undefined)[] = [];
  #bucketCount = 0;
  readonly #bySubject = new Map<string, SubjectPolicies>();

  // These caches fill as callers are asked about, and each batch of changes clears them.
  readonly #byCaller = new Map<string | number, CallerPolicies>();
  readonly #bySources = new Map<string, CallerPolicies>();
  #forEveryone: CallerPolicies | undefined;
  /** Described callers come in any number of kinds, so only the latest is kept. */
  #described: { readonly groups: Subject['groups']; readonly policies: CallerPolicies } | undefined;

  constructor(journal: Journal, subjects: Subjects, catalog: Catalog) {
    this.#catalog = catalog;
    this.#subjects = subjects;
    this.table = new Table(journal, (id) => this.#reindex(id));
  }

  /** For an existing user, or a token by itself. With the caller's number from the kernel as `key`, no name is hashed. */
  forCaller(name: string, key: string | number = name): CallerPolicies {
    const { described } = this.#subjects;
    if (name === described?.name) return this.#forDescribed(described);
    let policies = this.#byCaller.get(key);
    if (!policies) {
      policies = this.#share(this.#findSources(name));
      this.#byCaller.set(key, policies);
    }
    return policies;
  }

  /** The policies that name `*`. */
  get forEveryone(): CallerPolicies {
    this.#forEveryone ??= this.#share([this.#bySubject.get(EVERYONE) ?? []].flat());
    return this.#forEveryone;
  }

  /** Undefined if no policy has that `effect` on `privilege`. */
  bucketFor(effect: Policy['effect'], privilege: string): Bucket | undefined {
    return this.hasAny ? this.bucketAgainst(effect === 'deny', this.#catalog.slotOf(privilege)) : undefined;
  }

  /** The policies that could overrule what entries say of a privilege: the denies if it is `granted`, or else the allows. */
  bucketAgainst(granted: boolean, slot: Slot): Bucket | undefined {
    const bucket = this.hasAny ? this.#buckets[bucketKey(granted, slot)] : undefined;
    return bucket?.size ? bucket : undefined;
  }

  /** The policies that name `subject`; or without one, those that name a role. */
  naming(subject: string = BY_ROLE): Set<CompiledPolicy> {
    return this.#bySubject.get(subject)?.all() ?? new Set();
  }

  mentions(subject: string): boolean {
    return this.#bySubject.has(subject);
  }

  clearCaches(): void {
    this.#forEveryone = undefined;
    this.#described = undefined;
    if (this.#byCaller.size > 0) this.#byCaller.clear();
    if (this.#bySources.size > 0) this.#bySources.clear();
  }

  /** Each description gives the subject a new list of groups, by which it is told from the one before. */
  #forDescribed({ name, groups }: Subject): CallerPolicies {
    if (this.#described?.groups !== groups) {
      const sources = this.#findSources(name);
      this.#described = { groups, policies: joinPolicies(sources, new PatternedPolicies(sources)) };
    }
    return this.#described.policies;
  }

  #findSources(name: string): SubjectPolicies[] {
    const subject = this.#subjects.obtain(name);
    const groups = this.#subjects.groupsOf(subject).map((group) => group.name);
    const names = new Set([name, ...groups, ...(subject.status === 'user' ? [EVERYONE] : []), BY_ROLE]);
    return [...names].flatMap((each) => this.#bySubject.get(each) ?? []);
  }

  #share(sources: readonly SubjectPolicies[]): CallerPolicies {
    const key = JSON.stringify(sources.map(({ name }) => name));
    let policies = this.#bySources.get(key);
    if (!policies) {
      const withPatterns = sources.filter(({ patterned }) => patterned.size > 0);
      const isAll = withPatterns.length === sources.length;
      policies = joinPolicies(sources, isAll ? new PatternedPolicies(sources) : this.#share(withPatterns).patterned);
      this.#bySources.set(key, policies);
    }
    return policies;
  }

  #reindex(id: string): void {
    this.clearCaches();
    const [before, now] = [this.#indexed.get(id), this.table.get(id)];
    if (before) this.#set(before, false);
    if (now) this.#set(now, true);
    if (now) this.#indexed.set(id, now);
    else this.#indexed.delete(id);
    this.hasAny = this.#indexed.size > 0;
  }

  #set(policy: CompiledPolicy, present: boolean): void {
    const { effect, subjects = [], roles = [], paths } = policy.source;
    if (this.#buckets.length === 0) this.#buckets = Array(bucketKey(false, this.#catalog.words << 5)).fill(undefined);
    for (const privilege of policy.privileges) {
      const key = bucketKey(effect === 'deny', this.#catalog.slotOf(privilege));
      const bucket = this.#buckets[key] ?? { effect, privilege, index: this.#bucketCount++, size: 0, targeted: 0 };
      bucket.size += present ? 1 : -1;
      if (roles.length > 0 || subjects.some((name) => name !== EVERYONE)) bucket.targeted += present ? 1 : -1;
      this.#buckets[key] = bucket;
    }
    for (const path of policy.paths) this.byAnchor.set(anchorOf(path), policy, present);
    if (present && paths.some((path) => typeof path !== 'string')) this.withRegex.add(policy);
    else this.withRegex.delete(policy);
    for (const name of roles.length > 0 ? [...subjects, BY_ROLE] : subjects) {
      const own = this.#bySubject.get(name) ?? new SubjectPolicies(name);
      own.set(policy, present);
      if (own.byAnchor.size === 0) this.#bySubject.delete(name);
      else this.#bySubject.set(name, own);
    }
  }
}

function bucketKey(isDeny: boolean, slot: Slot): number {
  return slot * 2 + Number(isDeny);
}
