// What entries alone give one user, or one token by itself, at a place.

import { heldBit, wordOf } from './kernel/words.js';
import type { Place } from './question.js';
import type { State } from './state/state.js';
import { traceEntries } from './trace.js';

/** Whether the subject's deciding roles have the privilege. A superuser has every privilege. */
export function isGranted(state: State, subject: string, question: Place & { readonly privilege: string }): boolean {
  return state.model.superusers.includes(subject) || rolesHave(state, subject, question, question.privilege);
}

/** Whether `NoAccess` decides for the subject. */
export function isCancelled(state: State, subject: string, place: Place): boolean {
  return (
    state.model.inheritance === 'replace' && decidingRoles(state, subject, place).some((role) => state.cancels(role))
  );
}

/** Whether one of `roles` decides for the subject. */
export function hasAnyRole(state: State, subject: string, place: Place, roles: readonly string[]): boolean {
  // Where grants add up, whoever holds a role has its first privilege. The kernel tells that far sooner than a trace.
  const mayHold = (role: string): boolean => {
    const privilege = state.roles.get(role)?.privileges[0];
    return privilege === undefined || rolesHave(state, subject, place, privilege);
  };
  if (state.model.inheritance === 'cumulative' && !roles.some(mayHold)) return false;
  return decidingRoles(state, subject, place).some((role) => roles.includes(role));
}

/** The roles of the entries that count for the subject. */
export function decidingRoles(state: State, subject: string, { path, isBelow }: Place): string[] {
  // No path holds a `*`, so that child stands for those that the config does not name.
  const sample = isBelow ? `${path === '/' ? '' : path}/*` : path;
  const entries = traceEntries(state, state.subjects.obtain(subject), sample, '');
  return entries.filter((entry) => entry.effect === 'decides').map((entry) => entry.role);
}

function rolesHave({ kernel, catalog, subjects }: State, subject: string, place: Place, privilege: string): boolean {
  const position = place.isBelow ? kernel.below(place.path) : kernel.nearest(place.path);
  const slot = catalog.slotOf(privilege);
  return (kernel.resolve(subjects.obtain(subject).handle, 0, position, wordOf(slot)) & heldBit(slot)) !== 0;
}
