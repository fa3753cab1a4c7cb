import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { activeCaller, can, hasPolicies } from '../check.js';
import { type Who, withSubject } from '../described.js';
import type { Context } from '../policies/policy.js';
import { isSuperuser, isToken } from '../state/callers.js';
import type { State } from '../state/state.js';
import {
  ALLOWED,
  CHECK_FAILED,
  type Decision,
  missingFrom,
  type Refusal,
  refusal,
  UNAUTHENTICATED,
} from './decision.js';
import type { Params } from './expression.js';
import type { Requirement, Test } from './parse.js';
import { type Evaluation, perm, permModify } from './privilege-tests.js';
import { inGroup, inRealm, isSelf } from './user-tests.js';

/** Whether `subject` may make a call with `params` to an endpoint that has this requirement. */
export function authorize(
  state: State,
  subject: Who | undefined,
  required: Requirement,
  params: Params,
  context?: Context,
): Decision {
  // The entries of a Map or URLSearchParams are no properties. Read as absent, they would move the check elsewhere.
  if (typeof params !== 'object' || params === null || Symbol.iterator in params) {
    throw new PermtreeError('invalid-argument', `the parameters must be a plain object, not ${quote(params)}`);
  }
  if (subject !== undefined && typeof subject !== 'string')
    return decideDescribed(state, subject, required, params, context);
  const { shortcut } = required;
  const quick =
    subject === undefined
      ? undefined
      : shortcut?.decide(state, subject, shortcut.parameter && params[shortcut.parameter], context);
  return quick ?? decideInFull(state, subject, required, params, context);
}

/**
 * A quick yes for the commonest kind of call, whose only parameter has this `value`. It is asked without facts, so every
 * deny applies and no allow that has a condition. A yes therefore holds for any request. A no settles nothing.
 */
export function isAlwaysAllowed(state: State, subject: string, { shortcut }: Requirement, value: unknown): boolean {
  return shortcut?.decide(state, subject, value, undefined) === ALLOWED;
}

/** How `test` would decide if the subject held just what `assume` says. */
export function authorizeAssuming(
  state: State,
  subject: string,
  test: Test,
  params: Params,
  assume: Evaluation['assume'],
): Decision {
  return evaluate(test, {
    state,
    subject,
    caller: state.callers.get(subject) ?? 0,
    params,
    context: undefined,
    assume,
  });
}

function decideDescribed(state: State, who: Who, required: Requirement, params: Params, context?: Context): Decision {
  return withSubject(state, who, (name) => decideInFull(state, name, required, params, context));
}

function decideInFull(
  state: State,
  subject: string | undefined,
  { test, allowsTokens }: Requirement,
  params: Params,
  context: Context | undefined,
): Decision {
  const caller = subject === undefined ? undefined : activeCaller(state, subject);
  if (caller !== undefined && !allowsTokens && isToken(caller)) {
    return refusal('token-refused', `${CHECK_FAILED} (not available to API tokens)`);
  }
  if (subject === undefined || caller === undefined) {
    return test === 'world' ? ALLOWED : UNAUTHENTICATED;
  }
  if (typeof test === 'string')
    return test !== 'root' || isSuperuser(caller) ? ALLOWED : refusal('root-only', rootOnly(state));
  const call = { state, subject, caller, params, context };
  return isSuperuser(caller) ? evaluateForSuperuser(test, call) : evaluate(test, call);
}

/**
 * A superuser passes every test but for a privilege that a policy denies, and may not steer around such a policy, or name a
 * path that the model does not declare.
 */
function evaluateForSuperuser(test: Test, call: Evaluation): Decision {
  const { state, subject, context } = call;
  const decision = state.rules.declared || hasPolicies(state, subject) ? evaluate(test, call) : ALLOWED;
  if (decision.allowed || decision.reason === 'bad-parameter') return decision;
  return decision.missing.every(({ path, privilege }) => can(state, subject, path, privilege, context))
    ? ALLOWED
    : decision;
}

function rootOnly({ model: { superusers } }: State): string {
  return `${CHECK_FAILED} (${superusers.length > 0 ? `user != ${superusers.join('|')}` : 'superusers only'})`;
}

function evaluate(test: Test, call: Evaluation): Decision {
  switch (test.kind) {
    case 'perm':
      return perm(test, call);
    case 'and':
    case 'or':
      return combine(test.kind, test.operands, call);
    case 'perm-modify':
      return permModify(test, call);
    case 'self':
      return isSelf(call);
    case 'realm':
      return inRealm(test, call);
    case 'userid-group':
      return inGroup(test, call);
  }
}

/** Every operand is evaluated, to gather all that is missing, and because a bad parameter anywhere refuses the call. */
function combine(kind: 'and' | 'or', operands: readonly Test[], call: Evaluation): Decision {
  const refusals: Refusal[] = [];
  for (const operand of operands) {
    const decision = evaluate(operand, call);
    if (decision.allowed) continue;
    if (decision.reason === 'bad-parameter') return decision;
    refusals.push(decision);
  }
  const [first] = refusals;
  if (first === undefined || (kind === 'or' && refusals.length < operands.length)) return ALLOWED;
  const missing = missingFrom(refusals);
  return kind === 'or' ? refusal('denied', CHECK_FAILED, missing) : refusal(first.reason, first.message, missing);
}
