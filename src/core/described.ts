// Callers whom a request describes, with groups that no config holds.

import { quote } from '../base/quote.js';
import { isRecord } from '../base/shape.js';
import { isForToken, type Reply, UNLISTED } from './kernel/reply.js';
import type { Slot } from './kernel/words.js';
import { nameProblem, type Rules } from './rules.js';
import type { State } from './state/state.js';

/** A user, stored or not, who for this one question is also in these groups. Unknown groups are ignored. */
export interface Described {
  readonly id: string;
  readonly groups?: readonly string[];
}

/** The name of a user or token, or a described user. */
export type Who = string | Described;

/** The name of a caller, whether stored or described. */
export function nameOf(who: Who): string {
  return typeof who === 'object' ? who?.id : who;
}

/** Why `who` is not of the form `{ id, groups }`. Passing over groups that are misspelt could lift a NoAccess. */
export function shapeProblem(who: Readonly<Record<string, unknown>>): string | undefined {
  const { groups } = who;
  if (groups !== undefined && groups !== null) {
    return areTexts(groups) ? undefined : `'groups' must be a list of strings, not ${quote(groups)}`;
  }
  const stray = 'groups' in who ? undefined : Object.keys(who).find((field) => field !== 'id');
  return stray === undefined ? undefined : `it has ${quote(stray)}, but no 'groups'`;
}

/** A hole in the list is no text. */
function areTexts(list: unknown): boolean {
  if (!Array.isArray(list)) return false;
  for (let at = 0; at < list.length; at++) if (typeof list[at] !== 'string') return false;
  return true;
}

/** Why `who` describes no user. */
export function describedProblem(rules: Rules, who: unknown): string | undefined {
  if (!isRecord(who)) return 'it is neither a name nor { id, groups }';
  const { id } = who;
  if (typeof id !== 'string') return `'id' must be a string, not ${quote(id)}`;
  return (id.includes('!') ? 'it is spelled like a token' : nameProblem(rules, 'user', id)) ?? shapeProblem(who);
}

/** What `ask` finds about `who`, which it knows by name. It must change nothing. No name is empty, so `''` is refused. */
export function withSubject<T>(state: State, who: Who, ask: (name: string) => T): T {
  if (typeof who === 'string') return ask(who);
  if (describedProblem(state.rules, who) !== undefined) return ask('');
  const { id, groups } = who;
  const known = (groups ?? []).filter((group) => state.groups.has(group));
  return state.subjects.describe(id, known, ask);
}

/** The kernel's reply for a described caller. UNLISTED if anything is unusual, such as a caller who is malformed or disabled. */
export function askKernelAbout(state: State, who: Described, path: string, slot: Slot): Reply {
  const { subjects, kernel } = state;
  if (!isRecord(who) || subjects.described || state.isBroken) return UNLISTED;
  const { id, groups } = who;
  // `setExtraGroups` looks at each item of a list anyway.
  if (typeof id !== 'string' || (!Array.isArray(groups) && shapeProblem(who) !== undefined)) return UNLISTED;
  const extra = subjects.setExtraGroups(groups ?? []);
  if (extra === undefined) return UNLISTED;
  const reply = kernel.checkByName(id, path, slot, extra);
  // A name that the kernel lists is a stored one, and so is valid.
  if (reply !== UNLISTED) return isForToken(reply) ? UNLISTED : reply;
  if (state.callers.has(id) || describedProblem(state.rules, { id }) !== undefined) return UNLISTED;
  return kernel.checkUnlisted(subjects.handleForDescribed(id), path, slot, extra);
}
