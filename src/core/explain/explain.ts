import { printable, quote } from '../../base/quote.js';
import { can } from '../check.js';
import { describedProblem, nameOf, type Who, withSubject } from '../described.js';
import { userOfToken } from '../names.js';
import { invalidPath } from '../path.js';
import { listPolicies, type MatchedPolicy } from '../policies/match.js';
import type { Context } from '../policies/policy.js';
import type { Question } from '../question.js';
import { isGranted } from '../roles-held.js';
import { decideAlone } from '../rule.js';
import { type CallerRef, isToken, whyInactive } from '../state/callers.js';
import type { State } from '../state/state.js';
import { type ExplainedEntry, expiredEntries, traceEntries } from '../trace.js';
import type { Explanation, Side, SideReason } from './explanation.js';
import { describeAnswer, describeExpired, describeSide } from './sentences.js';

type Outcome = Pick<Explanation, 'allowed' | 'reason' | 'message'>;

/** See `Engine.explain`. */
export function explain<P extends string>(
  state: State,
  who: Who,
  path: string,
  privilege: P,
  context: Context | undefined,
): Explanation<P> {
  const explanation = state.clock.still(() =>
    withSubject(state, who, (name) => explainByName(state, name, path, privilege, context)),
  );
  const problem = typeof who === 'string' ? undefined : describedProblem(state.rules, who);
  const subject = nameOf(who);
  return problem ? { ...explanation, subject, message: `${quote(subject)} is no user: ${problem}` } : explanation;
}

function explainByName<P extends string>(
  state: State,
  subject: string,
  path: string,
  privilege: P,
  context: Context | undefined,
): Explanation<P> {
  const allowed = can(state, subject, path, privilege, context);
  const problem = state.rules.paths.problem(path);
  const asked = { subject, path: problem === undefined ? state.rules.paths.checked(path) : path, privilege };
  const caller = state.callerOf(subject);
  if (caller === undefined) {
    return { ...refused('unknown-subject', `${quote(subject)} is no user or token`), ...asked, sides: [] };
  }
  if (problem !== undefined) {
    return { ...refused('malformed-path', invalidPath(path, problem).message), ...asked, sides: [] };
  }

  const sides = explainSides(state, subject, caller, { path: asked.path, privilege, context });
  const lapse = allowed ? undefined : whyInactive(caller);
  if (lapse) return { ...refused(lapse, describeLapse(state, subject, caller, lapse)), ...asked, sides };

  const { wording } = state;
  const decisive = sides.filter((side) => side.held === allowed);
  const expired = allowed ? [] : decisive.flatMap((side) => expiredEntries(state, side.subject, asked.path, privilege));
  const causes = [
    ...decisive.map((side) => describeSide(wording, side, subject, sides.length > 1)),
    ...expired.map((entry) => describeExpired(wording, entry)),
  ];
  const cause = printable(causes.join('; '));
  const message = `${describeAnswer(wording, { ...asked, allowed })}: ${cause}`;
  return { allowed, reason: decisive[0]?.reason ?? 'no-entry', message, cause, ...asked, sides };
}

function explainSides(state: State, subject: string, caller: CallerRef, question: Question): Side[] {
  if (typeof caller === 'number' || !caller.isToken) return [explainSide(state, subject, question)];
  const ofUser = explainSide(state, userOfToken(subject), question);
  if (caller.token !== 0) return [explainSide(state, subject, question), ofUser];
  // An unseparated token has a side of its own only if a policy stops it.
  const policies = listPolicies(state, subject, question);
  if (!isDenied(policies)) return [ofUser];
  return [{ subject, held: false, reason: 'policy-denies', entries: [], policies }, ofUser];
}

function explainSide(state: State, name: string, question: Question): Side {
  const held = decideAlone(state, name, question) === true;
  const policies = listPolicies(state, name, question);
  const superuser = state.model.superusers.includes(name);
  const entries = superuser ? [] : traceEntries(state, state.subjects.obtain(name), question.path, question.privilege);
  const side = (reason: SideReason): Side => ({ subject: name, held, reason, entries, policies });

  if (!held) return side(isDenied(policies) ? 'policy-denies' : findDenialReason(state, entries));
  if (superuser) return side('superuser');
  return side(isGranted(state, name, question) ? 'granted' : 'policy-allows');
}

function isDenied(policies: readonly MatchedPolicy[]): boolean {
  return policies.some(({ applies, effect }) => applies && effect === 'deny');
}

/** The cause that is nearest to the privilege: one that took it away comes before one that never gave it. */
function findDenialReason(state: State, entries: readonly ExplainedEntry[]): SideReason {
  const deciding = entries.filter((entry) => entry.effect === 'decides');
  if (deciding.some((entry) => state.cancels(entry.role))) return 'cancelled';
  for (const effect of ['replaced', 'not-propagated'] as const) {
    if (entries.some((entry) => entry.hasPrivilege && entry.effect === effect)) return effect;
  }
  return deciding.length > 0 ? 'not-in-roles' : 'no-entry';
}

function describeLapse(state: State, subject: string, caller: CallerRef, lapse: 'disabled' | 'expired'): string {
  const user = isToken(caller) ? userOfToken(subject) : subject;
  const userLapsed = whyInactive(state.callers.get(user) ?? caller) !== undefined;
  const who = userLapsed
    ? `user ${quote(state.wording.subject(user))}`
    : `token ${quote(state.wording.subject(subject))}`;
  return `${who} ${lapse === 'disabled' ? 'is disabled' : 'has expired'}`;
}

function refused(reason: Explanation['reason'], message: string): Outcome {
  return { allowed: false, reason, message };
}
