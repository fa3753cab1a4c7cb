import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { parseTime } from '../../../base/time.js';
import { type Context, describedProblem, type Engine, viewOf, type Who } from '../../../core/index.js';
import { namesOf } from '../../../system-api/naming.js';
import type { Answer, Question, Resources } from './messages.js';

const PERMIT: Answer = Object.freeze({ decision: true });
const DENY: Answer = Object.freeze({ decision: false });
const PERMIT_TEXT = JSON.stringify(PERMIT);
const DENY_TEXT = JSON.stringify(DENY);

export const USER_TYPES = ['user', 'identity'];

/** Whom a question's subject stands for, to the one who asks. */
export type Identify = (subject: Question['subject']) => Who;

/** A question that cannot be put to the engine is denied, with the cause. */
export function decide(engine: Engine, resources: Resources, question: Question, identify: Identify): Answer {
  const { subject, action, resource } = question;
  if (!USER_TYPES.includes(subject.type) && subject.type !== 'token') {
    return failed(404, `a subject's type is 'identity', 'user' or 'token', not ${quote(subject.type)}`);
  }
  if (subject.type === 'token' && !subject.id.includes('!')) return failed(404, "a token's id is USER!NAME");
  try {
    const view = viewOf(engine);
    const who = identify(subject);
    const problem = typeof who === 'string' ? undefined : describedProblem(view.rules, who);
    if (problem !== undefined) return failed(400, `a subject with groups must be a user, but ${problem}`);
    const path = resources.pathOf(resource);
    const privilege = namesOf(engine).privilegeOf(action.name, path);
    return engine.can(who, path, privilege, view.policies.hasAny ? factsOf(question) : undefined) ? PERMIT : DENY;
  } catch (error) {
    if (error instanceof PermtreeError) return failed(404, error.message);
    throw error;
  }
}

/** Any reply as JSON. The two commonest are ready. */
export function serialised(reply: unknown): string {
  return reply === PERMIT ? PERMIT_TEXT : reply === DENY ? DENY_TEXT : JSON.stringify(reply);
}

export function failed(status: number, message: string): Answer {
  return { decision: false, context: { error: { status, message } } };
}

/** The time defaults to now. A fact that is malformed counts as missing, so that a deny applies and an allow does not. */
function factsOf({ context: { time, ip, mfa } = {} }: Question): Context {
  return {
    time: time === undefined ? Date.now() : typeof time === 'string' ? parseTime(time) : undefined,
    ip: typeof ip === 'string' ? ip : undefined,
    mfa: typeof mfa === 'boolean' ? mfa : undefined,
  };
}
