import type { HeldPrivileges } from '../engine/catalog.js';
import { userOfToken } from '../engine/names.js';
import { normalForm, pathProblem } from '../engine/path.js';
import type { State } from '../engine/state/state.js';
import { ROOT } from '../models/proxmox/rules.js';
import { badParameters } from './errors.js';
import { operation } from './operation.js';
import { optional, text } from './parameters.js';

export type Listing = Record<string, HeldPrivileges>;

/** An unknown subject has none. */
export const showPermissions = operation({
  parameters: {
    userid: optional(text('a user or token; by default the caller')),
    path: optional(text('only this path')),
  },
  run(session, { userid, path }) {
    const caller = session.caller?.subject ?? ROOT;
    const subject = userid ?? caller;
    if (!isOwn(session.state, subject, caller)) session.requireHeld('/access', 'Sys.Audit');
    const { engine } = session;
    const who = (subject === caller && session.caller?.as) || subject;
    if (!path) return withNumericFlags(engine.effectivePermissions(who));
    const problem = pathProblem(path);
    if (problem !== undefined) throw badParameters({ name: 'path', problem });
    return withNumericFlags({ [normalForm(path)]: engine.permissions(who, path) });
  },
});

/** Whether `subject` is `caller`, or is named as one of their tokens. In an old file, a user may be named so too. */
export function isOwn({ users }: State, subject: string, caller: string): boolean {
  return subject === caller || (userOfToken(subject) === caller && !users.has(subject));
}

export function withNumericFlags(listing: Listing): Record<string, Record<string, number>> {
  const numeric = (held: HeldPrivileges): Record<string, number> =>
    Object.fromEntries(Object.entries(held).map(([privilege, propagates]) => [privilege, Number(propagates)]));
  return Object.fromEntries(Object.entries(listing).map(([path, held]) => [path, numeric(held)]));
}
