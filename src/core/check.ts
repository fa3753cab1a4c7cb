// Yes-or-no questions. The kernel answers by entries, and that answer mostly stands. Where a policy applies against it,
// `rule.ts` decides.

import { sorted } from '../base/order.js';
import { askKernelAbout, type Who, withSubject } from './described.js';
import type { Kernel, Position } from './kernel/kernel.js';
import { callerNumber, grants, isForNormalPath, isForToken, isTimeless, type Reply, UNLISTED } from './kernel/reply.js';
import { heldBit, type Slot, wordOf } from './kernel/words.js';
import { userOfToken } from './names.js';
import type { Bucket, SubjectPolicies } from './policies/caller-policies.js';
import { anyApplies, mayApply } from './policies/match.js';
import type { Context } from './policies/policy.js';
import { decide } from './rule.js';
import { type CallerRef, whyInactive } from './state/callers.js';
import type { State } from './state/state.js';

/** The user or token of that name, unless it is unknown, disabled or expired. */
export function activeCaller(state: State, subject: string): CallerRef | undefined {
  state.refreshExpiry();
  const caller = state.callerOf(subject);
  return caller === undefined || whyInactive(caller) !== undefined ? undefined : caller;
}

/** Whether `activeCaller` finds one. Asking the kernel first also fetches what a check on this subject will read. */
export function isActive(state: State, subject: string): boolean {
  state.refreshExpiry();
  return state.kernel.isListed(subject) || activeCaller(state, subject) !== undefined;
}

/** Whether any policy could concern an existing user or token. If none does, entries alone decide. */
export function hasPolicies(state: State, subject: string): boolean {
  return state.policies.hasAny && policySources(state, subject).length > 0;
}

/** The policies that could concern a user, or a token and its user. */
export function policySources(state: State, subject: string): SubjectPolicies[] {
  if (!state.policies.hasAny || state.callerOf(subject) === undefined) return [];
  return withUser(state, subject).flatMap((name) => state.policies.forCaller(name).sources);
}

/** See `Engine.can`. */
export function can(state: State, who: Who, path: string, privilege: string, context?: Context): boolean {
  const slot = state.catalog.slotOf(privilege);
  const reply =
    typeof who === 'string' ? state.kernel.checkByName(who, path, slot) : askKernelAbout(state, who, path, slot);
  return isFinal(state, reply, slot) ? grants(reply) : finishCheck(state, who, path, slot, context, reply);
}

/** The quick exit: whether the kernel's reply is the answer, with no look at a policy or the clock. */
export function isFinal({ policies }: State, reply: Reply, slot: Slot): boolean {
  return isTimeless(reply) && !policies.bucketAgainst(grants(reply), slot);
}

/** The answer to a check whose reply from the kernel is not final. */
export function finishCheck(
  state: State,
  who: Who,
  path: string,
  slot: Slot,
  context: Context | undefined,
  reply: Reply,
): boolean {
  if (reply === UNLISTED || state.refreshExpiry()) return checkInFull(state, who, path, slot, context);
  const bucket = state.policies.bucketAgainst(grants(reply), slot);
  if (!bucket) return grants(reply);
  if (typeof who !== 'string') return checkInFull(state, who, path, slot, context);
  return applyPolicies(state, who, path, bucket, context, reply);
}

function checkInFull(state: State, who: Who, path: string, slot: Slot, context: Context | undefined): boolean {
  return withSubject(state, who, (name) => {
    const caller = activeCaller(state, name);
    return caller !== undefined && canAsCaller(state, name, caller, path, slot, context);
  });
}

/** `can`, for a caller who has been looked up. Whoever asks about one path often gives its `position`. */
export function canAsCaller(
  state: State,
  subject: string,
  caller: CallerRef,
  path: string,
  slot: Slot,
  context: Context | undefined,
  position: Position = state.kernel.locate(path),
): boolean {
  const granted = (wordAt(state.kernel, caller, position, wordOf(slot)) & heldBit(slot)) !== 0;
  const bucket = state.policies.bucketAgainst(granted, slot);
  return bucket ? applyPolicies(state, subject, path, bucket, context) : granted;
}

/** One word of the privileges that entries give the caller. A separated token has those that both it and its user have. */
export function wordAt(kernel: Kernel, caller: CallerRef, position: Position, word: number): number {
  return typeof caller === 'number'
    ? kernel.resolve(caller, 0, position, word)
    : kernel.resolve(caller.token, caller.user, position, word);
}

/**
 * The answer where `bucket` is against what entries say. `path` may be anything at all. The kernel's `reply`, if there
 * is one, spares reading the path and the name again.
 */
function applyPolicies(
  state: State,
  subject: string,
  path: string,
  bucket: Bucket,
  context: Context | undefined,
  reply: Reply = UNLISTED,
): boolean {
  const { paths } = state.rules;
  const granted = bucket.effect === 'deny';
  // The kernel grants nothing on a malformed path, so only a refusal needs this look at the path.
  if (!granted && paths.problem(path) !== undefined) return false;
  const normal = isForNormalPath(reply) ? path : paths.normal(path);
  if (!meetsPolicy(state, subject, normal, bucket, context, reply)) return granted;
  return decide(state, subject, { path: normal, privilege: bucket.privilege, context }) === true;
}

/** Whether a policy in the bucket applies to the caller, or to a token's user. */
function meetsPolicy(
  state: State,
  subject: string,
  path: string,
  bucket: Bucket,
  context: Context | undefined,
  reply: Reply,
): boolean {
  const { policies } = state;
  // Most policies are for everyone. Then it does not matter who asks, which spares a look-up that misses the cache.
  if (bucket.targeted === 0) return anyApplies(policies.forEveryone, state, subject, path, bucket, context);
  const own = policies.forCaller(subject, reply === UNLISTED ? subject : callerNumber(reply));
  if (anyApplies(own, state, subject, path, bucket, context)) return true;
  if ((reply !== UNLISTED && !isForToken(reply)) || !state.tokens.has(subject)) return false;
  const user = userOfToken(subject);
  return anyApplies(policies.forCaller(user), state, user, path, bucket, context);
}

function withUser({ tokens }: State, subject: string): string[] {
  return tokens.has(subject) ? [subject, userOfToken(subject)] : [subject];
}

/** See `Engine.filter`. */
export function filter(
  state: State,
  subject: string,
  paths: readonly string[],
  privilege: string,
  context?: Context,
): string[] {
  const slot = state.catalog.slotOf(privilege);
  const caller = activeCaller(state, subject);
  if (caller === undefined) return [];
  const [denies, allows] = [true, false].map((granted) => {
    const bucket = state.policies.bucketAgainst(granted, slot);
    const isLive =
      bucket && withUser(state, subject).some((name) => mayApply(state.policies.forCaller(name), bucket, context));
    return isLive ? bucket : undefined;
  });
  if (allows) return paths.filter((path) => canAsCaller(state, subject, caller, path, slot, context));
  const { token = 0, user } = typeof caller === 'number' ? { user: caller } : caller;
  const granted = state.kernel.select(token, user, paths, slot);
  return denies ? granted.filter((path) => applyPolicies(state, subject, path, denies, context)) : granted;
}

/** See `Engine.whoCan`. */
export function whoCan(state: State, path: string, privilege: string, context?: Context): string[] {
  const slot = state.catalog.slotOf(privilege);
  state.clock.tick();
  const position = state.kernel.locate(path);
  const allowed: string[] = [];
  for (const [name, caller] of state.callers) {
    if (canAsCaller(state, name, caller, path, slot, context, position) && whyInactive(caller) === undefined)
      allowed.push(name);
  }
  return sorted(allowed);
}
