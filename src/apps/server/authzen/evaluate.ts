import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { parseTime } from '../../../base/time.js';
import { type Context, describedProblem, type Engine, viewOf, type Who } from '../../../core/index.js';
import { namesOf } from '../../../system-api/naming.js';
import type { Evaluation, EvaluationResult, ResourceMapper } from './messages.js';

const PERMIT: EvaluationResult = Object.freeze({ decision: true });
const DENY: EvaluationResult = Object.freeze({ decision: false });
const PERMIT_TEXT = JSON.stringify(PERMIT);
const DENY_TEXT = JSON.stringify(DENY);

/** The subject types that mean a user. */
export const USER_TYPES = ['user', 'identity'];

/** Maps a request's subject to the engine's. The result may depend on who asks. */
export type ResolveSubject = (subject: Evaluation['subject']) => Who;

/** Decides one evaluation. One that names no valid subject, resource or action is denied, with the cause. */
export function evaluate(
  engine: Engine,
  resources: ResourceMapper,
  evaluation: Evaluation,
  resolveSubject: ResolveSubject,
): EvaluationResult {
  const { subject, action, resource } = evaluation;
  if (!USER_TYPES.includes(subject.type) && subject.type !== 'token') {
    return denyWithError(404, `a subject's type is 'identity', 'user' or 'token', not ${quote(subject.type)}`);
  }
  if (subject.type === 'token' && !subject.id.includes('!')) return denyWithError(404, "a token's id is USER!NAME");
  try {
    const view = viewOf(engine);
    const who = resolveSubject(subject);
    const problem = typeof who === 'string' ? undefined : describedProblem(view.rules, who);
    if (problem !== undefined) return denyWithError(400, `a subject with groups must be a user, but ${problem}`);
    const path = resources.toPath(resource);
    const privilege = namesOf(engine).privilegeOf(action.name, path);
    return engine.can(who, path, privilege, view.policies.hasAny ? parseContext(evaluation) : undefined)
      ? PERMIT
      : DENY;
  } catch (error) {
    if (error instanceof PermtreeError) return denyWithError(404, error.message);
    throw error;
  }
}

/** Any reply as JSON. A plain permit or deny is serialised ahead of time, for speed. */
export function serializeReply(reply: unknown): string {
  return reply === PERMIT ? PERMIT_TEXT : reply === DENY ? DENY_TEXT : JSON.stringify(reply);
}

/** A denial that says what is wrong with the evaluation. */
export function denyWithError(status: number, message: string): EvaluationResult {
  return { decision: false, context: { error: { status, message } } };
}

/** The time defaults to now. A malformed fact counts as missing, so that a deny applies and an allow does not. */
function parseContext({ context: { time, ip, mfa } = {} }: Evaluation): Context {
  return {
    time: time === undefined ? Date.now() : typeof time === 'string' ? parseTime(time) : undefined,
    ip: typeof ip === 'string' ? ip : undefined,
    mfa: typeof mfa === 'boolean' ? mfa : undefined,
  };
}
