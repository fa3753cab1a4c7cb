// The rule that joins entries, policies, `NoAccess` and tokens. Every answer that a policy bears on comes from here.
// `test/reference/decide.ts` says the same without the kernel.

import { userOfToken } from './names.js';
import { matchPolicies } from './policies/match.js';
import type { Question } from './question.js';
import { type Answer, both, provided, unless } from './residual.js';
import { isCancelled, isGranted } from './roles-held.js';
import type { State } from './state/state.js';

/**
 * Whether a user or token holds a privilege at a place: yes, no, or the terms that are still open. The caller must exist.
 * Whether it is disabled or expired is not asked here.
 */
export function decide(state: State, caller: string, question: Question): Answer {
  const token = caller.includes('!') ? state.tokens.get(caller) : undefined;
  if (!token) return decideAlone(state, caller, question);

  const ofUser = decideAlone(state, userOfToken(caller), question);
  if (ofUser === false) return false;
  // A token that is not separated needs no grant of its own, but a policy may deny it.
  return both(
    ofUser,
    token.privsep === false ? isNotDenied(state, caller, question) : decideAlone(state, caller, question),
  );
}

/** The answer for one user, or for a separated token without regard to its user. A deny beats everything. */
export function decideAlone(state: State, subject: string, question: Question): Answer {
  const notDenied = isNotDenied(state, subject, question);
  return notDenied && both(isGranted(state, subject, question) || isAllowed(state, subject, question), notDenied);
}

function isNotDenied(state: State, subject: string, question: Question): Answer {
  return unless(matchPolicies(state, subject, question, 'deny'));
}

/** `NoAccess` cancels an allow, as it does a role. */
function isAllowed(state: State, subject: string, question: Question): Answer {
  const allowed = provided(matchPolicies(state, subject, question, 'allow'));
  return allowed && !isCancelled(state, subject, question) && allowed;
}
