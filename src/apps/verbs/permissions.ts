import {
  type Context,
  type Engine,
  type EngineView,
  type HeldPrivileges,
  hasPolicies,
  userOfToken,
  viewOf,
  type Who,
  withSubject,
} from '../../core/index.js';
import { systemOf } from '../../system-api/registry.js';

export type Listing = Record<string, HeldPrivileges>;

/** Whether `subject` is `caller`, or is named as one of their tokens. In an old file, a user may be named so too. */
export function isSelfOrOwnToken({ users }: EngineView, subject: string, caller: string): boolean {
  return subject === caller || (userOfToken(subject) === caller && !users.has(subject));
}

/**
 * The context in which to list what `who` holds, so that the list says what `can` would. Undefined where `pveum` is the
 * measure, which lists the entries of a disabled or expired user too; so only for a caller whom no policy concerns.
 */
export function listingContext(engine: Engine, who: Who, context: Context): Context | undefined {
  const view = viewOf(engine);
  const isUnderPolicies = withSubject(view, who, (name) => {
    const caller = view.callerOf(name);
    return caller !== undefined && hasPolicies(view, name);
  });
  return isUnderPolicies || !systemOf(engine.model).file ? context : undefined;
}

export function withNumericFlags(listing: Listing): Record<string, Record<string, number>> {
  const numeric = (held: HeldPrivileges): Record<string, number> =>
    Object.fromEntries(Object.entries(held).map(([privilege, propagates]) => [privilege, Number(propagates)]));
  return Object.fromEntries(Object.entries(listing).map(([path, held]) => [path, numeric(held)]));
}
