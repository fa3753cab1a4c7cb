// Yes-or-no questions. The kernel resolves each subject; this layer adds who may call, what bounds a token,
// and policies.

import { sorted } from '../base/order.js';
import { listFrom } from '../base/shape.js';
import type { Kernel, Position } from '../kernel/kernel.js';
import { FULL_WORD, heldBit, type Slot, wordOf } from '../kernel/words.js';
import { hasPolicies, holdsUnderPolicies } from './policies/decide.js';
import type { Context } from './policies/policy.js';
import { type Caller, lapseOf } from './state/callers.js';
import type { State } from './state/state.js';

/** The user or token of that name, unless it is unknown, disabled or expired. */
export function activeCaller(state: State, subject: string): Caller | undefined {
  const caller = state.callers.get(subject);
  return caller === undefined || lapseOf(caller) !== undefined ? undefined : caller;
}

/** One word of the caller's privileges. A separated token has those that both it and its user have. */
export function wordAt(kernel: Kernel, caller: Caller, position: Position, word: number): number {
  if (typeof caller === 'number') return kernel.resolve(caller, position, word);
  if (position === 0) return 0;
  const ofToken = caller.token === 0 ? FULL_WORD : kernel.resolve(caller.token, position, word);
  return ofToken === 0 || caller.user === 0 ? ofToken : ofToken & kernel.resolve(caller.user, position, word);
}

/** By entries alone. */
export function holds({ kernel }: State, caller: Caller, path: string, slot: Slot): boolean {
  const word =
    typeof caller === 'number'
      ? kernel.check(caller, path, wordOf(slot))
      : wordAt(kernel, caller, kernel.locate(path), wordOf(slot));
  return (word & heldBit(slot)) !== 0;
}

export function can(state: State, subject: string, path: string, privilege: string, context?: Context): boolean {
  // The path comes first: its cache misses then overlap with the subject's, which measures a tenth faster.
  const position = state.kernel.locate(path);
  const slot = state.catalog.slotOf(privilege);
  const caller = activeCaller(state, subject);
  if (caller === undefined) return false;
  if (hasPolicies(state, subject, caller)) return holdsUnderPolicies(state, subject, caller, path, privilege, context);
  return (wordAt(state.kernel, caller, position, wordOf(slot)) & heldBit(slot)) !== 0;
}

export function filter(
  state: State,
  subject: string,
  paths: Iterable<string>,
  privilege: string,
  context?: Context,
): string[] {
  const slot = state.catalog.slotOf(privilege);
  // A generator could change the engine between paths, so it is drained before the caller is looked up.
  const candidates = listFrom(paths, 'paths');
  const caller = activeCaller(state, subject);
  if (caller === undefined) return [];
  if (hasPolicies(state, subject, caller)) {
    return candidates.filter((path) => holdsUnderPolicies(state, subject, caller, path, privilege, context));
  }
  const { kernel } = state;
  return kernel.select(
    candidates,
    (position) => (wordAt(kernel, caller, position, wordOf(slot)) & heldBit(slot)) !== 0,
  );
}

export function whoCan(state: State, path: string, privilege: string, context?: Context): string[] {
  const slot = state.catalog.slotOf(privilege);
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
