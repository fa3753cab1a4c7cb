// Callers whom a request describes, with groups that no config holds.

import { quote } from '../base/quote.js';
import { isRecord, texts } from '../base/shape.js';
import { UNLISTED } from '../kernel/kernel.js';
import { heldBit, wordOf } from '../kernel/words.js';
import { can } from './check.js';
import type { Context } from './policies/policy.js';
import { nameProblem, type Rules } from './rules.js';
import { lapseOf } from './state/callers.js';
import type { State } from './state/state.js';

/** A user, stored or not, who for this one question is also in these groups. Unknown groups are ignored. */
export interface Described {
  readonly id: string;
  readonly groups?: readonly string[];
}

/** The name of a user or token, or a described user. */
export type Who = string | Described;

export function nameOf(who: Who): string {
  return typeof who === 'object' ? who?.id : who;
}

/** Why `who` is not of the form `{ id, groups }`. Passing over groups that are misspelt could lift a NoAccess. */
export function shapeProblem(who: Readonly<Record<string, unknown>>): string | undefined {
  const { groups } = who;
  if (groups !== undefined && groups !== null) {
    return texts.accepts(groups) ? undefined : `'groups' must be a list of strings, not ${quote(groups)}`;
  }
  const stray = 'groups' in who ? undefined : Object.keys(who).find((field) => field !== 'id');
  return stray === undefined ? undefined : `it has ${quote(stray)}, but no 'groups'`;
}

/** Why `who` describes no user. */
export function describedProblem(rules: Rules, who: unknown): string | undefined {
  if (!isRecord(who)) return 'it is neither a name nor { id, groups }';
  const { id } = who;
  if (typeof id !== 'string') return `'id' must be a string, not ${quote(id)}`;
  return (id.includes('!') ? 'it is spelled like a token' : nameProblem(rules, 'user', id)) ?? shapeProblem(who);
}

/** What `ask` finds about `who`, which it knows by name. It must change nothing. No name is empty, so `''` is refused. */
export function asking<T>(state: State, who: Who, ask: (name: string) => T): T {
  if (typeof who === 'string') return ask(who);
  if (describedProblem(state.rules, who) !== undefined) return ask('');
  const { id, groups } = who;
  const known = (groups ?? []).filter((group) => state.groups.has(group));
  return state.subjects.visit(id, known, ask);
}

/** `can`, for a described caller. Unless a policy is against the entries' answer, the kernel gives it without a visit. */
export function canDescribed(
  state: State,
  who: Described,
  path: string,
  privilege: string,
  context?: Context,
): boolean {
  const slot = state.catalog.slotOf(privilege);
  if (describedProblem(state.rules, who) !== undefined || state.isBroken) return false;
  const { subjects, kernel, policies } = state;
  const caller = state.callers.get(who.id) ?? subjects.handleOfStranger(who.id);
  if (lapseOf(caller) !== undefined) return false;
  const handle = typeof caller === 'number' ? caller : caller.user;
  if (handle !== 0 && !subjects.visitor) {
    state.clock.tick();
    const word = kernel.resolveVisiting(handle, subjects.handlesOfGroups(who.groups ?? []), path, wordOf(slot));
    const granted = (word & heldBit(slot)) !== 0;
    if (word !== UNLISTED && !policies.topicAgainst(granted, slot)) return granted;
  }
  return canVisiting(state, who, path, privilege, context);
}

/** A function of its own, because a closure would cost each check an allocation. */
function canVisiting(state: State, who: Described, path: string, privilege: string, context?: Context): boolean {
  return asking(state, who, (name) => can(state, name, path, privilege, context));
}
