import type { Token, User } from '../config.js';
import type { Handle } from '../kernel/kernel.js';

/**
 * A user or token, reduced to what a check needs. An enabled user with nothing special about them is just their
 * handle, which spares most checks a cache miss.
 */
export type CallerRef = Handle | Account;

/** A token, a superuser, or a user who is disabled or expires. */
export interface Account {
  /** The user whose privileges bound the caller's; 0 for a superuser, who has no bound. */
  readonly user: Handle;
  /** A separated token's own subject, which bounds them too; else 0. */
  readonly token: Handle;
  readonly isToken: boolean;
  readonly enabled: boolean;
  /** In Unix seconds, the earlier of the user's and the token's; 0 for never. */
  readonly expires: number;
}

/** `handle` is 0 for a superuser. */
export function userCaller({ enabled = true, expires = 0 }: User, handle: Handle): CallerRef {
  if (handle !== 0 && enabled && expires === 0) return handle;
  return { user: handle, token: 0, isToken: false, enabled, expires };
}

/** The caller for a token. `userHandle` is 0 if its user is a superuser. */
export function tokenCaller(token: Token, tokenHandle: Handle, user: User, userHandle: Handle): Account {
  const deadlines = [token.expires ?? 0, user.expires ?? 0].filter((seconds) => seconds !== 0);
  return {
    user: userHandle,
    token: token.privsep === false ? 0 : tokenHandle,
    isToken: true,
    enabled: user.enabled ?? true,
    expires: deadlines.length === 0 ? 0 : Math.min(...deadlines),
  };
}

/** Why the caller fails every check just now, if it does. */
export function whyInactive(caller: CallerRef): 'disabled' | 'expired' | undefined {
  if (typeof caller === 'number') return undefined;
  if (!caller.enabled) return 'disabled';
  return hasExpired(caller) ? 'expired' : undefined;
}

/** In Unix seconds; 0 for never. */
export function expiryOf(caller: CallerRef | undefined): number {
  return typeof caller === 'object' ? caller.expires : 0;
}

/** Whether the expiry of a user or token has passed, by the real time. */
export function hasExpired({ expires = 0 }: { readonly expires?: number }): boolean {
  return expires !== 0 && expires * 1000 <= Date.now();
}

/** Whether the caller is a token, separated or not. */
export function isToken(caller: CallerRef): boolean {
  return typeof caller !== 'number' && caller.isToken;
}

/** Whether the caller is a superuser in person. Their tokens are not. */
export function isSuperuser(caller: CallerRef): boolean {
  return belongsToSuperuser(caller) && !isToken(caller);
}

/** Whether the caller is a superuser, or a token of one. */
export function belongsToSuperuser(caller: CallerRef): boolean {
  return typeof caller !== 'number' && caller.user === 0;
}
