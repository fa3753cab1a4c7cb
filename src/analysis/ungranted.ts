// Callers to whom no entry or policy gives anything.

import { type EngineView, EVERYONE, isGroup, type Subject, subjectsOfCaller, userOfToken } from '../core/index.js';

/** Whether `subject` itself has an entry that has not expired. A NoAccess counts. */
export function hasEntries({ entries }: EngineView, subject: Subject): boolean {
  return entries.cellsOf(subject).some(({ grants }) => grants.length > 0);
}

/** Whether an allow policy lists one of these subjects. */
export function isNamedInAllow({ policies }: EngineView, names: readonly string[]): boolean {
  return [...policies.table.records()].some(
    ({ source }) => source.effect === 'allow' && source.subjects?.some((name) => names.includes(name)),
  );
}

/** Whether the user has no role but NoAccess, of their own or by a group, and no policy allows them anything. */
export function isUngranted(view: EngineView, user: string): boolean {
  if (view.model.superusers.includes(user)) return false;
  const holders = subjectsOfCaller(view, user);
  const gives = (holder: Subject): boolean =>
    view.entries.cellsOf(holder).some(({ grants }) => grants.some(({ role }) => !view.cancels(role)));
  return !holders.some(gives) && !isNamedInAllow(view, [EVERYONE, ...holders.map(({ name }) => name)]);
}

/** Why a user or token holds nothing anywhere, if the cause is a lack of entries. */
export function whyUngranted(view: EngineView, caller: string): string[] {
  const token = view.tokens.get(caller);
  if (!token)
    return isUngranted(view, caller) ? [`${caller} holds nothing: ${describeMissingEntries(view, caller)}`] : [];
  const user = userOfToken(caller);
  const isBare = token.privsep && !hasEntries(view, view.subjects.getOrEmpty(caller));
  return [
    ...(isBare ? [`${caller} holds nothing: it is separated, and has no entries`] : []),
    ...(isUngranted(view, user)
      ? [`${caller} holds nothing, because its user does not: ${describeMissingEntries(view, user)}`]
      : []),
  ];
}

function describeMissingEntries(view: EngineView, user: string): string {
  const groups = subjectsOfCaller(view, user).filter(({ name }) => isGroup(name) && name !== EVERYONE);
  const bare = groups.filter((group) => !hasEntries(view, group)).map(({ name }) => name);
  const own = `no entry gives ${user} a privilege`;
  if (groups.length === 0) return `${own}, and they are in no group`;
  if (bare.length === 0) return own;
  return `${own}, and their ${bare.length === 1 ? `group ${bare[0]} has` : `groups ${bare.join(', ')} have`} no entries`;
}
