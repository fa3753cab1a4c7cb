// Yes-or-no questions. The kernel resolves each subject; this layer adds who may call, what bounds a token,
// and policies.

import { sorted } from '../base/order.js';
import { type Kernel, type Position, UNLISTED } from '../kernel/kernel.js';
import { heldBit, type Slot, wordOf } from '../kernel/words.js';
import { hasPolicies, holdsUnderPolicies, withPolicies } from './policies/decide.js';
import type { Context } from './policies/policy.js';
import { type Caller, lapseOf } from './state/callers.js';
import type { State } from './state/state.js';

/** The user or token of that name, unless it is unknown, disabled or expired. */
export function activeCaller(state: State, subject: string): Caller | undefined {
  state.clock.tick();
  const caller = state.callerOf(subject);
  return caller === undefined || lapseOf(caller) !== undefined ? undefined : caller;
}

/** Asking the kernel first also fetches what a check on this subject will read. */
export function isActive(state: State, subject: string): boolean {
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

export function can(state: State, subject: string, path: string, privilege: string, context?: Context): boolean {
  const slot = state.catalog.slotOf(privilege);
  state.clock.tick();
  const word = state.kernel.checkByName(subject, path, wordOf(slot));
  if (word !== UNLISTED) {
    const granted = (word & heldBit(slot)) !== 0;
    if (!state.policies.any || !state.policies.topicOf(granted ? 'deny' : 'allow', privilege)) return granted;
    if (!subject.includes('!')) {
      // The kernel grants nothing on a malformed path, so a granted one needs no second look.
      if (!granted && state.rules.paths.problem(path) !== undefined) return false;
      return withPolicies(state, subject, { path: state.rules.paths.normal(path), privilege, context }, granted);
    }
  }
  const caller = activeCaller(state, subject);
  if (caller === undefined) return false;
  if (hasPolicies(state, subject, caller)) return holdsUnderPolicies(state, subject, caller, path, privilege, context);
  return holds(state, caller, path, slot);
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
  if (hasPolicies(state, subject, caller)) {
    return candidates.filter((path) => holdsUnderPolicies(state, subject, caller, path, privilege, context));
  }
  const { token = 0, user } = typeof caller === 'number' ? { user: caller } : caller;
  return state.kernel.select(token, user, candidates, slot);
}

export function whoCan(state: State, path: string, privilege: string, context?: Context): string[] {
  const slot = state.catalog.slotOf(privilege);
  state.clock.tick();
  const position = state.kernel.locate(path);
  const allowed: string[] = [];
  for (const [name, caller] of state.callers) {
    const held = hasPolicies(state, name, caller)
      ? holdsUnderPolicies(state, name, caller, path, privilege, context)
      : wordAt(state.kernel, caller, position, wordOf(slot)) & heldBit(slot);
    if (held && lapseOf(caller) === undefined) allowed.push(name);
  }
  return sorted(allowed);
}
