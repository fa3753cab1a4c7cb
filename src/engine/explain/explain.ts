import { printable, quote } from '../../base/quote.js';
import { holds } from '../check.js';
import { userOfToken } from '../names.js';
import { checkedPathProblem, invalidPath, normalForm } from '../path.js';
import { type Caller, isToken, lapseOf } from '../state/callers.js';
import type { State } from '../state/state.js';
import type { ExplainedEntry, Explanation, Side, SideReason } from './explanation.js';
import { describeSide } from './sentences.js';
import { traceEntries } from './trace.js';

type Verdict = Pick<Explanation, 'allowed' | 'reason' | 'message'>;

export function explain<P extends string>(state: State, subject: string, path: string, privilege: P): Explanation<P> {
  state.catalog.slotOf(privilege);
  const problem = checkedPathProblem(path);
  const question = { subject, path: problem === undefined ? normalForm(path) : path, privilege };
  const caller = state.callers.get(subject);
  if (caller === undefined) {
    return { ...refused('unknown-subject', `${quote(subject)} is no user or token`), ...question, sides: [] };
  }
  if (problem !== undefined) {
    return { ...refused('malformed-path', invalidPath(path, problem).message), ...question, sides: [] };
  }
  const sides = sideNames(subject, caller).map((name) => sideOf(state, name, path, privilege));
  return { ...verdictOn(state, caller, { ...question, path }, sides), ...question, sides };
}

function verdictOn(
  state: State,
  caller: Caller,
  { subject, path, privilege }: Pick<Explanation, 'subject' | 'path' | 'privilege'>,
  sides: readonly Side[],
): Verdict {
  const lapse = lapseOf(caller);
  if (lapse !== undefined) return refused(lapse, describeLapse(state, subject, caller, lapse));

  const allowed = holds(state, caller, path, state.catalog.slotOf(privilege));
  const telling = sides.filter((side) => side.held === allowed);
  const causes = telling.map((side) => describeSide(side, subject, sides.length > 1)).join('; ');
  const message = `${subject} ${allowed ? 'has' : 'lacks'} ${privilege} on ${normalForm(path)}: ${causes}`;
  return { allowed, reason: telling[0]?.reason ?? 'no-entry', message: printable(message) };
}

function sideNames(subject: string, caller: Caller): string[] {
  if (typeof caller === 'number' || !caller.isToken) return [subject];
  return caller.token === 0 ? [userOfToken(subject)] : [subject, userOfToken(subject)];
}

function sideOf(state: State, name: string, path: string, privilege: string): Side {
  if (state.model.superusers.includes(name)) return { subject: name, held: true, reason: 'superuser', entries: [] };
  const subject = state.subjects.obtain(name);
  const held = holds(state, subject.handle, path, state.catalog.slotOf(privilege));
  const entries = traceEntries(state, subject, normalForm(path), privilege);
  return { subject: name, held, reason: held ? 'granted' : causeOfLack(state, entries), entries };
}

/** The cause that is nearest to the privilege: one that took it away comes before one that never gave it. */
function causeOfLack(state: State, entries: readonly ExplainedEntry[]): SideReason {
  const deciding = entries.filter((entry) => entry.effect === 'decides');
  if (deciding.some((entry) => state.cancels(entry.role))) return 'cancelled';
  for (const effect of ['replaced', 'not-propagated'] as const) {
    if (entries.some((entry) => entry.hasPrivilege && entry.effect === effect)) return effect;
  }
  return deciding.length > 0 ? 'not-in-roles' : 'no-entry';
}

function describeLapse(state: State, subject: string, caller: Caller, lapse: 'disabled' | 'expired'): string {
  const user = isToken(caller) ? userOfToken(subject) : subject;
  const userLapsed = lapseOf(state.callers.get(user) ?? caller) !== undefined;
  const who = userLapsed ? `user ${quote(user)}` : `token ${quote(subject)}`;
  return `${who} ${lapse === 'disabled' ? 'is disabled' : 'has expired'}`;
}

function refused(reason: Explanation['reason'], message: string): Verdict {
  return { allowed: false, reason, message };
}
