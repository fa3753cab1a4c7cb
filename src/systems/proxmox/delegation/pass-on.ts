// Proxmox's rule for passing a role on, for the access API and for a store's `as` alike.

import { quote } from '../../../base/quote.js';
import type { Entry } from '../../../core/config.js';
import { type Who, withSubject } from '../../../core/described.js';
import { type Engine, stateOf } from '../../../core/engine.js';
import { grantedPrivileges } from '../../../core/listing.js';
import type { Context } from '../../../core/policies/policy.js';
import { deadlinesIn, holdersOf } from '../../../core/reach/boundaries.js';

/**
 * Why `who` may not add or remove the entry, in Proxmox's words. Without Permissions.Modify, a caller passes on only what
 * entries give them and no policy denies them. That must hold for as long as the new entry does.
 */
export function delegationProblem(
  engine: Engine,
  who: Who,
  verb: 'add' | 'remove',
  entry: Omit<Entry, 'subject'>,
  context: Context | undefined,
): string | undefined {
  const state = stateOf(engine);
  const problemNow = (): string | undefined => problemWith(engine, who, verb, entry, context);
  const now = problemNow();
  if (now !== undefined || verb === 'remove' || !state.clock.hasDeadlines) return now;
  const cells = withSubject(state, who, (name) =>
    holdersOf(state, name).flatMap((each) => state.entries.cellsOf(each)),
  );
  const during = deadlinesIn(cells).filter((deadline) => !entry.expires || deadline < entry.expires);
  const isOutlasted = during.some((deadline) => state.clock.at(deadline, problemNow) !== undefined);
  return isOutlasted ? `Cannot add role ${quote(entry.role)} - it would outlast the caller's own.` : undefined;
}

function problemWith(
  engine: Engine,
  who: Who,
  verb: 'add' | 'remove',
  { path, role, propagate = true }: Omit<Entry, 'subject'>,
  context: Context | undefined,
): string | undefined {
  if (engine.can(who, path, 'Permissions.Modify', context)) return undefined;
  const state = stateOf(engine);
  const privileges = state.roles.get(role)?.privileges ?? [];
  const held = withSubject(state, who, (name) => grantedPrivileges(state, name, path));
  const refusal = (how: string, otherwise: string): string =>
    `Cannot ${verb} role ${quote(role)}${how} - requires 'Permissions.Modify'${otherwise}`;
  if (state.cancels(role)) return refusal('', '');
  if (privileges.some((privilege) => held[privilege] === undefined || !engine.can(who, path, privilege, context))) {
    return refusal('', ' or superset of privileges.');
  }
  const propagatesMore = verb === 'add' && propagate && !privileges.every((privilege) => held[privilege]);
  return propagatesMore ? refusal(' with propagation', ' or propagated superset of privileges.') : undefined;
}
