// Which policies apply to one user, or to one token by itself.

import { byBytes } from '../../base/order.js';
import { levelsOf } from '../path.js';
import { ANY_CONTEXT, type Place, type Question } from '../question.js';
import { evaluateTerms, type Match, type Term } from '../residual.js';
import { hasAnyRole } from '../roles-held.js';
import type { State } from '../state/state.js';
import { type Bucket, type CallerPolicies, isInBucket } from './caller-policies.js';
import type { CompiledPolicy } from './compile.js';
import { fitBelow } from './fit-below.js';
import { fitsPattern, type Pattern } from './patterns.js';
import type { Context, Policy } from './policy.js';

/** A policy that matches the subject, the path and the privilege. */
export interface MatchedPolicy {
  readonly id: string;
  readonly effect: Policy['effect'];
  readonly applies: boolean;
  /** The conditions that do not hold. */
  readonly unmet: readonly (keyof Context)[];
  /** The facts that its conditions need and the context lacks. */
  readonly missing: readonly (keyof Context)[];
}

const NO_FACTS: Context = {};

/** Whether one of the subject's policies with that `effect` applies, or else the terms on which that depends. */
export function matchPolicies(state: State, subject: string, question: Question, effect: Policy['effect']): Match {
  const { path, isBelow, privilege, context } = question;
  const bucket = state.policies.bucketFor(effect, privilege);
  if (!bucket) return false;
  if (!isBelow && context !== ANY_CONTEXT) {
    return anyApplies(state.policies.forCaller(subject), state, subject, path, bucket, context);
  }
  return evaluateTerms(findTerms(state, subject, question, bucket), ({ policy, pattern }) => {
    const holds = context === ANY_CONTEXT && policy.conditions.length > 0 ? undefined : conditionsHold(policy, context);
    return holds && pattern ? undefined : holds;
  });
}

/** `matchPolicies` for one normal path and one request. Checks come this way, so it is written to allocate nothing. */
export function anyApplies(
  policies: CallerPolicies,
  state: State,
  subject: string,
  path: string,
  bucket: Bucket,
  context: Context | undefined,
): boolean {
  for (const { policy, anyPath, isByRole } of policies.patterned.inBucket(bucket)) {
    if (!anyPath.fits(path) || !conditionsHold(policy, context)) continue;
    if (!isByRole || hasRoleOf(policy, state, subject, { path })) return true;
  }
  if (!policies.hasExactPaths) return false;
  for (const { byAnchor, isByRole } of policies.sources) {
    const anchored = byAnchor.get(path);
    if (!anchored) continue;
    for (const policy of anchored) {
      if (!isInBucket(policy, bucket) || !policy.anyPath.anchoredAt(path).includes(path)) continue;
      if (conditionsHold(policy, context) && (!isByRole || hasRoleOf(policy, state, subject, { path }))) return true;
    }
  }
  return false;
}

/** Whether a policy in the bucket could apply on any path. If none can, a list needs no look at each of its paths. */
export function mayApply(policies: CallerPolicies, bucket: Bucket, context: Context | undefined): boolean {
  const patterned = policies.patterned.inBucket(bucket);
  return policies.hasExactPaths || patterned.some(({ policy }) => conditionsHold(policy, context));
}

/** For `explain`: the subject's policies that cover the path, whether or not their conditions hold, in order of id. */
export function listPolicies(state: State, subject: string, question: Question): MatchedPolicy[] {
  const buckets = (['allow', 'deny'] as const).flatMap(
    (each) => state.policies.bucketFor(each, question.privilege) ?? [],
  );
  const terms = buckets.flatMap((bucket) => findTerms(state, subject, question, bucket));
  const listed = Array.from(new Set(terms.map(({ policy }) => policy)), (policy): MatchedPolicy => {
    const factsWith = (result: boolean | undefined): (keyof Context)[] =>
      policy.conditions.filter(({ holds }) => holds(question.context ?? NO_FACTS) === result).map(({ fact }) => fact);
    const { id, effect } = policy.source;
    const applies = conditionsHold(policy, question.context);
    return { id, effect, applies, unmet: factsWith(false), missing: factsWith(undefined) };
  });
  return listed.sort((a, b) => byBytes(a.id, b.id));
}

/** Where the context lacks a fact, a deny applies and an allow does not. */
function conditionsHold({ source, conditions }: CompiledPolicy, context: Context | undefined): boolean {
  for (const condition of conditions) {
    if (!(condition.holds(context ?? NO_FACTS) ?? source.effect === 'deny')) return false;
  }
  return true;
}

/** A term for each pattern of the subject's policies in the bucket that covers the place, wholly or in part. */
function findTerms(state: State, subject: string, place: Place, bucket: Bucket): Term[] {
  const terms: Term[] = [];
  for (const { byAnchor, isByRole } of state.policies.forCaller(subject).sources) {
    for (const level of levelsOf(place.path)) {
      for (const policy of byAnchor.get(level) ?? []) {
        if (!isInBucket(policy, bucket)) continue;
        for (const pattern of policy.anyPath.anchoredAt(level)) {
          const fit = place.isBelow ? fitBelow(pattern, place.path) : fitsPattern(pattern, place.path);
          if (fit === false || (isByRole && !hasRoleOf(policy, state, subject, place))) continue;
          terms.push({ policy, pattern: fit ? undefined : (pattern as Pattern) });
        }
      }
    }
  }
  return terms;
}

function hasRoleOf({ source }: CompiledPolicy, state: State, subject: string, place: Place): boolean {
  return hasAnyRole(state, subject, place, source.roles ?? []);
}
