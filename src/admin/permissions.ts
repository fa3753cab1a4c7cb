import type { HeldPrivileges } from '../engine/catalog.js';
import { userOfToken } from '../engine/names.js';
import type { State } from '../engine/state/state.js';

export type Listing = Record<string, HeldPrivileges>;

/** Whether `subject` is `caller`, or is named as one of their tokens. In an old file, a user may be named so too. */
export function isOwn({ users }: State, subject: string, caller: string): boolean {
  return subject === caller || (userOfToken(subject) === caller && !users.has(subject));
}

export function withNumericFlags(listing: Listing): Record<string, Record<string, number>> {
  const numeric = (held: HeldPrivileges): Record<string, number> =>
    Object.fromEntries(Object.entries(held).map(([privilege, propagates]) => [privilege, Number(propagates)]));
  return Object.fromEntries(Object.entries(listing).map(([path, held]) => [path, numeric(held)]));
}
