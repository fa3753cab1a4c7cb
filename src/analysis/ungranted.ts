// Callers to whom no entry or policy gives anything.

import { EVERYONE, isGroup, userOfToken } from '../core/names.js';
import { holdersOf } from '../core/reach/boundaries.js';
import type { State } from '../core/state/state.js';
import type { Subject } from '../core/state/subjects.js';

/** Whether `subject` itself has an entry that has not expired, be it only a NoAccess. */
export function hasEntries({ entries }: State, subject: Subject): boolean {
  return entries.cellsOf(subject).some(({ grants }) => grants.length > 0);
}

/** Whether a policy that allows lists one of these subjects. */
export function isNamedInAllow({ policies }: State, names: readonly string[]): boolean {
  return [...policies.table.records()].some(
    ({ source }) => source.effect === 'allow' && source.subjects?.some((name) => names.includes(name)),
  );
}

/** Whether the user has no role but NoAccess, of their own or by a group, and no policy allows them anything. */
export function isUngranted(state: State, user: string): boolean {
  if (state.model.superusers.includes(user)) return false;
  const holders = holdersOf(state, user);
  const gives = (holder: Subject): boolean =>
    state.entries.cellsOf(holder).some(({ grants }) => grants.some(({ role }) => !state.cancels(role)));
  return !holders.some(gives) && !isNamedInAllow(state, [EVERYONE, ...holders.map(({ name }) => name)]);
}

/** Why a user or token holds nothing anywhere, if that is for want of entries. */
export function whyUngranted(state: State, caller: string): string[] {
  const token = state.tokens.get(caller);
  if (!token) return isUngranted(state, caller) ? [`${caller} holds nothing: ${wantOf(state, caller)}`] : [];
  const user = userOfToken(caller);
  const isBare = token.privsep && !hasEntries(state, state.subjects.obtain(caller));
  return [
    ...(isBare ? [`${caller} holds nothing: it is separated, and has no entries`] : []),
    ...(isUngranted(state, user) ? [`${caller} holds nothing, because its user does not: ${wantOf(state, user)}`] : []),
  ];
}

function wantOf(state: State, user: string): string {
  const groups = holdersOf(state, user).filter(({ name }) => isGroup(name) && name !== EVERYONE);
  const bare = groups.filter((group) => !hasEntries(state, group)).map(({ name }) => name);
  const own = `no entry gives ${user} a privilege`;
  if (groups.length === 0) return `${own}, and they are in no group`;
  if (bare.length === 0) return own;
  return `${own}, and their ${bare.length === 1 ? `group ${bare[0]} has` : `groups ${bare.join(', ')} have`} no entries`;
}
