// Commits on a delegate's own authority. An error that a delegate gets names only what their own changes name.

import { packagedSpec } from '../../api-spec/packaged.js';
import { PermtreeError, PublicConflict, withoutChangeIndex } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import {
  activeCaller,
  type Change,
  type Context,
  checkShapes,
  type Engine,
  nameOf,
  viewOf,
  type Who,
  withSubject,
} from '../../core/index.js';
import { type AnyChange, isForWorld } from '../../system-api/batch.js';
import { systemOf } from '../../system-api/registry.js';
import { authorityProblem } from './authority.js';
import { findEscalation } from './gains.js';

/** The HTTP status of each code, which web frameworks read from `statusCode`. Any other code is a 400. */
const STATUSES: Partial<Record<PermtreeError['code'], number>> = {
  forbidden: 403,
  conflict: 409,
  'already-exists': 409,
};

/** Throws unless the changes are valid, and `who` may make them. The engine is left as it was. */
export function requireDelegable(engine: Engine, who: Who, asked: readonly AnyChange[], context?: Context): void {
  const [view, changes] = [viewOf(engine), asked as readonly Change[]];
  try {
    const touchesWorld = asked.some((change) => isForWorld(view, change));
    if (!touchesWorld) checkShapes(changes);
    const problem = touchesWorld
      ? "a system's world is changed by no delegate"
      : view.clock.still(() => problemWith(engine, who, changes, context));
    if (problem !== undefined)
      throw new PermtreeError('forbidden', `${quote(nameOf(who))} may not do this: ${problem}`);
  } catch (error) {
    throw error instanceof PermtreeError ? redactForDelegate(error) : error;
  }
}

function problemWith(engine: Engine, who: Who, changes: readonly Change[], context?: Context): string | undefined {
  const view = viewOf(engine);
  if (withSubject(view, who, (name) => activeCaller(view, name)) === undefined)
    return 'they are unknown, disabled or expired';
  const { delegationProblem } = systemOf(engine.model);
  if (delegationProblem) return delegationProblem({ engine, who, changes, context }, packagedSpec);
  const lack = authorityProblem(engine, who, changes, context);
  const privilege = lack === undefined ? findEscalation(view, who, changes) : undefined;
  return privilege === undefined
    ? lack
    : `it could give someone ${privilege} at a place or time at which they lack it themselves`;
}

/** A suggestion, or a conflict's message, may name what the delegate must not see. The application finds both in `cause`. */
function redactForDelegate(error: PermtreeError): PermtreeError {
  const { code } = error;
  const isPublic = withoutChangeIndex(error) instanceof PublicConflict;
  const message = code === 'conflict' && !isPublic ? 'the changes conflict with what the store holds' : error.message;
  const redacted = Object.assign(new PermtreeError(code, message), { statusCode: STATUSES[code] ?? 400 });
  // Not enumerable, so that an error that is sent as JSON leaves it out.
  return Object.defineProperty(redacted, 'cause', { value: error });
}
