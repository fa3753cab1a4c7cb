// The kernel's answer, with policies laid over it.

import type { Position } from '../../kernel/kernel.js';
import { callerNumberOf, isForNormalPath, isForToken, type Verdict } from '../../kernel/verdict.js';
import { heldBit, type Slot, wordOf } from '../../kernel/words.js';
import { userOfToken } from '../names.js';
import { type Caller, isToken } from '../state/callers.js';
import type { Topic } from '../state/shelf.js';
import type { State } from '../state/state.js';
import { decidingRoles, type MatchedPolicy, type Question, someApplies, someAppliesIn, someMayApply } from './match.js';
import type { Context } from './policy.js';

/** Whether any policy could concern the caller. If none does, the kernel's answer stands. */
export function hasPolicies({ policies }: State, subject: string, caller: Caller): boolean {
  if (!policies.any) return false;
  return (
    policies.shelvesOf(subject).length > 0 || (isToken(caller) && policies.shelvesOf(userOfToken(subject)).length > 0)
  );
}

/**
 * What the policies of `topic` make of the entries' answer, which they are against. `subject` is an active caller, and
 * `path` may be anything at all.
 */
export function overturns(
  state: State,
  subject: string,
  path: string,
  topic: Topic,
  context: Context | undefined,
): boolean {
  const { paths } = state.rules;
  // The kernel grants nothing on a malformed path, so a granted one needs no second look.
  if (topic.effect === 'deny') return isDenied(state, subject, paths.normal(path), topic, context);
  if (subject.includes('!'))
    return holdsUnderPolicies(state, subject, state.callerOf(subject) as Caller, path, topic.privilege, context);
  if (paths.problem(path) !== undefined) return false;
  return withPolicies(state, subject, { path: paths.normal(path), privilege: topic.privilege, context }, false);
}

/** `overturns`, with what the kernel has found out about the caller and the path. */
export function overturnsVerdict(
  state: State,
  subject: string,
  path: string,
  topic: Topic,
  context: Context | undefined,
  verdict: Verdict,
): boolean {
  if (isForToken(verdict) || !isForNormalPath(verdict)) return overturns(state, subject, path, topic, context);
  const { policies } = state;
  const bookcase = topic.particular === 0 ? policies.common : policies.bookcaseOf(subject, callerNumberOf(verdict));
  const isMet = someAppliesIn(bookcase, state, subject, path, topic, context);
  // An allow that applies may yet be cancelled or denied.
  return isMet && (topic.effect === 'deny' || overturns(state, subject, path, topic, context));
}

/** Most denies are for everyone. Then it does not matter who asks, which spares a look-up that misses the cache. */
function isDenied(state: State, subject: string, path: string, topic: Topic, context: Context | undefined): boolean {
  const { policies } = state;
  if (topic.particular === 0) return someAppliesIn(policies.common, state, subject, path, topic, context);
  if (someAppliesIn(policies.bookcaseOf(subject), state, subject, path, topic, context)) return true;
  if (!subject.includes('!') || !state.tokens.has(subject)) return false;
  const user = userOfToken(subject);
  return someAppliesIn(policies.bookcaseOf(user), state, user, path, topic, context);
}

/** Whether a policy of `topic` could apply to the caller on any path. */
export function mayOverturn(state: State, subject: string, topic: Topic, context: Context | undefined): boolean {
  const names = state.tokens.has(subject) ? [subject, userOfToken(subject)] : [subject];
  return names.some((name) => someMayApply(state, name, topic, context));
}

/** `path` may be anything at all. */
export function holdsUnderPolicies(
  state: State,
  subject: string,
  caller: Caller,
  path: string,
  privilege: string,
  context: Context | undefined,
): boolean {
  if (state.kernel.locate(path) === 0) return false;
  return callerHolds(state, subject, caller, { path: state.rules.paths.normal(path), privilege, context });
}

/** A token needs its user's yes, and its own as well if it is separated. A deny for either is a no. */
export function callerHolds(state: State, subject: string, caller: Caller, question: Question): boolean {
  if (typeof caller === 'number' || !caller.isToken) return sideHolds(state, subject, question);
  if (!sideHolds(state, userOfToken(subject), question)) return false;
  if (caller.token !== 0) return sideHolds(state, subject, question);
  return !someApplies(state, subject, question, 'deny');
}

/** For one user, or one token by itself. `NoAccess` cancels an allow as it does a role. */
export function sideHolds(state: State, name: string, question: Question): boolean {
  const { path, privilege } = question;
  return withPolicies(
    state,
    name,
    question,
    isGranted(state, name, state.kernel.nearest(path), state.catalog.slotOf(privilege)),
  );
}

/** `sideHolds`, given whether entries grant it. */
function withPolicies(state: State, name: string, question: Question, granted: boolean): boolean {
  const isGiven = granted || (someApplies(state, name, question, 'allow') && !isCancelled(state, name, question.path));
  return isGiven && !someApplies(state, name, question, 'deny');
}

function isCancelled(state: State, name: string, path: string): boolean {
  return state.model.inheritance === 'replace' && decidingRoles(state, name, path).some((role) => state.cancels(role));
}

/** By entries alone. */
export function isGranted({ model, kernel, subjects }: State, name: string, position: Position, slot: Slot): boolean {
  if (model.superusers.includes(name)) return true;
  return (kernel.resolve(subjects.obtain(name).handle, 0, position, wordOf(slot)) & heldBit(slot)) !== 0;
}

export function applies(policies: readonly MatchedPolicy[], effect: MatchedPolicy['effect']): boolean {
  return policies.some((policy) => policy.applies && policy.effect === effect);
}
