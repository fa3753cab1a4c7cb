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

/** The privileges held on each path. */
export type Listing = Record<string, HeldPrivileges>;

/** Whether `subject` is `caller` or one of their tokens. In an old file, a user may have a name like a token's. */
export function isSelfOrOwnToken({ users }: EngineView, subject: string, caller: string): boolean {
  return subject === caller || (userOfToken(subject) === caller && !users.has(subject));
}

/**
 * The context in which to list the privileges of `who`, so that the list agrees with `can`. Undefined if the list
 * should match `pveum`, which also lists a disabled or expired user's privileges: in a system with a config file, for a
 * caller to whom no policy applies.
 */
export function listingContext(engine: Engine, who: Who, context: Context): Context | undefined {
  const view = viewOf(engine);
  const isUnderPolicies = withSubject(view, who, (name) => {
    const caller = view.callerOf(name);
    return caller !== undefined && hasPolicies(view, name);
  });
  return isUnderPolicies || !systemOf(engine.model).file ? context : undefined;
}

/** `listing` with 0 and 1 for its propagation flags, as Proxmox has them. */
export function withNumericFlags(listing: Listing): Record<string, Record<string, number>> {
  const numeric = (held: HeldPrivileges): Record<string, number> =>
    Object.fromEntries(Object.entries(held).map(([privilege, propagates]) => [privilege, Number(propagates)]));
  return Object.fromEntries(Object.entries(listing).map(([path, held]) => [path, numeric(held)]));
}
