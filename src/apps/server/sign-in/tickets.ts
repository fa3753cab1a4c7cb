// Tickets and CSRF tokens. They are signed with the store's key, so that every replica accepts them. The signature
// covers the user's password hash, so that a new password revokes them.

import { createHmac, timingSafeEqual } from 'node:crypto';
import { unixNow } from '../../../base/time.js';
import type { Replica } from '../../../store/replica.js';

/** In seconds. Replicas' clocks may differ a little. */
const LIFETIME = 2 * 3600;
const CLOCK_SKEW = 300;

const TICKET = /^PVE:([^:]+):([\dA-F]{8,12})::([\w-]{43})$/;
const CSRF_TOKEN = /^([\dA-F]{8,12}):([\w-]{43})$/;

/** The methods that change nothing, and so need no CSRF token. */
export const SAFE_METHODS = ['GET', 'HEAD'];

/** The reply to a sign-in. */
export interface IssuedTicket {
  readonly username: string;
  readonly ticket: string;
  readonly CSRFPreventionToken: string;
}

/** Signs a ticket and a CSRF token for `user`. */
export function issueTicket(replica: Replica, user: string): IssuedTicket {
  const time = unixNow().toString(16).toUpperCase();
  // Clients put a ticket into a cookie with or without escaping it, so it holds nothing that would need that.
  const name = /^[\w.@-]+$/.test(user) ? user : `~${Buffer.from(user).toString('base64url')}`;
  return {
    username: user,
    ticket: `PVE:${name}:${time}::${signature(replica, 'ticket', user, time)}`,
    CSRFPreventionToken: `${time}:${signature(replica, 'csrf', user, time)}`,
  };
}

/** The user of `ticket`, or undefined if it is forged or expired. */
export function verifyTicket(replica: Replica, ticket: string): string | undefined {
  const [, name = '', time = '', signed] = TICKET.exec(ticket) ?? [];
  const user = name.startsWith('~') ? Buffer.from(name.slice(1), 'base64url').toString() : name;
  return isValid(replica, 'ticket', user, time, signed) ? user : undefined;
}

/** Whether `token` is a valid CSRF token for `user`. */
export function verifyCsrfToken(replica: Replica, user: string, token: string): boolean {
  const [, time = '', signed] = CSRF_TOKEN.exec(token) ?? [];
  return isValid(replica, 'csrf', user, time, signed);
}

function isValid(replica: Replica, purpose: string, user: string, time: string, signed: string | undefined): boolean {
  if (signed === undefined) return false;
  const isGenuine = timingSafeEqual(Buffer.from(signed), Buffer.from(signature(replica, purpose, user, time)));
  const age = Date.now() / 1000 - Number.parseInt(time, 16);
  return isGenuine && replica.hashes.has(user) && replica.view.users.has(user) && age > -CLOCK_SKEW && age < LIFETIME;
}

function signature({ signingKey, hashes }: Replica, purpose: string, user: string, time: string): string {
  return createHmac('sha256', signingKey)
    .update(JSON.stringify([purpose, user, time, hashes.get(user)]))
    .digest('base64url');
}
