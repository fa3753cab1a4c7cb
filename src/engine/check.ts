// Yes-or-no questions. The kernel resolves each subject; this layer adds who may call, what bounds a token,
// and policies.

import { sorted } from '../base/order.js';
import type { Kernel, Position } from '../kernel/kernel.js';
import { stencilOf } from '../kernel/stencil.js';
import { grants, isYesOrNoTimeless, UNLISTED, type Verdict } from '../kernel/verdict.js';
import { heldBit, type Slot, wordOf } from '../kernel/words.js';
import { mayOverturn, overturns, overturnsVerdict } from './policies/decide.js';
import type { Context } from './policies/policy.js';
import { type Caller, lapseOf } from './state/callers.js';
import type { State } from './state/state.js';

/** The user or token of that name, unless it is unknown, disabled or expired. */
export function activeCaller(state: State, subject: string): Caller | undefined {
  state.tick();
  const caller = state.callerOf(subject);
  return caller === undefined || lapseOf(caller) !== undefined ? undefined : caller;
}

/** Asking the kernel first also fetches what a check on this subject will read. */
export function isActive(state: State, subject: string): boolean {
  state.tick();
  return state.kernel.isListed(subject) || activeCaller(state, subject) !== undefined;
}

/** One word of the caller's privileges. A separated token has those that both it and its user have. */
export function wordAt(kernel: Kernel, caller: Caller, position: Position, word: number): number {
  return typeof caller === 'number'
    ? kernel.resolve(caller, 0, position, word)
    : kernel.resolve(caller.token, caller.user, position, word);
}

/** By entries alone. */
export function holds({ kernel }: State, caller: Caller, path: string, slot: Slot): boolean {
  return (wordAt(kernel, caller, kernel.locate(path), wordOf(slot)) & heldBit(slot)) !== 0;
}

/** Whether `verdict` is the answer, with no look at a policy or the clock. Reading that costs a third of a check. */
export function isFinal({ policies }: State, verdict: Verdict, slot: Slot): boolean {
  return isYesOrNoTimeless(verdict) && !policies.topicAgainst(grants(verdict), slot);
}

/** Brings the kernel up to the present moment, and tells whether `verdict` still stands. UNLISTED never does. */
export function survivesTick(state: State, verdict: Verdict): boolean {
  return verdict !== UNLISTED && !state.tick();
}

export function can(state: State, subject: string, path: string, privilege: string, context?: Context): boolean {
  const slot = state.catalog.slotOf(privilege);
  const verdict = state.kernel.checkByName(subject, path, slot);
  if (isFinal(state, verdict, slot)) return grants(verdict);
  return concluded(state, subject, path, slot, context, verdict);
}

/**
 * `can` on the path `head + segment`, for a model that declares no paths. Joining the two would cost as much as the check,
 * so it waits until something has to read the path.
 */
export function canBelow(head: string): (state: State, subject: string, segment: string, privilege: string) => boolean {
  const stencil = stencilOf(head);
  return (state, subject, segment, privilege) => {
    const slot = state.catalog.slotOf(privilege);
    const verdict = state.kernel.checkFilled(subject, stencil, segment, slot);
    if (isFinal(state, verdict, slot)) return grants(verdict);
    return concluded(state, subject, head + segment, slot, undefined, verdict);
  };
}

function concluded(
  state: State,
  subject: string,
  path: string,
  slot: Slot,
  context: Context | undefined,
  verdict: Verdict,
): boolean {
  if (survivesTick(state, verdict)) {
    const topic = state.policies.topicAgainst(grants(verdict), slot);
    return grants(verdict) !== (topic !== undefined && overturnsVerdict(state, subject, path, topic, context, verdict));
  }
  const caller = activeCaller(state, subject);
  return caller !== undefined && overlaid(state, subject, path, slot, context, holds(state, caller, path, slot));
}

/** The answer for an active caller, given whether entries grant it. Mostly no policy is against that, and it stands. */
export function overlaid(
  state: State,
  subject: string,
  path: string,
  slot: Slot,
  context: Context | undefined,
  granted: boolean,
): boolean {
  const topic = state.policies.topicAgainst(granted, slot);
  return topic === undefined ? granted : granted !== overturns(state, subject, path, topic, context);
}

export function filter(
  state: State,
  subject: string,
  candidates: readonly string[],
  privilege: string,
  context?: Context,
): string[] {
  const slot = state.catalog.slotOf(privilege);
  const caller = activeCaller(state, subject);
  if (caller === undefined) return [];
  const [denies, allows] = [true, false].map((granted) => {
    const topic = state.policies.topicAgainst(granted, slot);
    return topic && mayOverturn(state, subject, topic, context) ? topic : undefined;
  });
  if (allows)
    return candidates.filter((path) => overlaid(state, subject, path, slot, context, holds(state, caller, path, slot)));
  const { token = 0, user } = typeof caller === 'number' ? { user: caller } : caller;
  const granted = state.kernel.select(token, user, candidates, slot);
  return denies ? granted.filter((path) => !overturns(state, subject, path, denies, context)) : granted;
}

export function whoCan(state: State, path: string, privilege: string, context?: Context): string[] {
  const slot = state.catalog.slotOf(privilege);
  state.clock.tick();
  const position = state.kernel.locate(path);
  const allowed: string[] = [];
  for (const [name, caller] of state.callers) {
    const granted = (wordAt(state.kernel, caller, position, wordOf(slot)) & heldBit(slot)) !== 0;
    if (overlaid(state, name, path, slot, context, granted) && lapseOf(caller) === undefined) allowed.push(name);
  }
  return sorted(allowed);
}
