// Proxmox's rule for passing a role on, for the access API and for a store's `as` alike.

import { quote } from '../../../base/quote.js';
import {
  type Context,
  deadlinesIn,
  type Engine,
  type Entry,
  grantedPrivileges,
  subjectsOfCaller,
  viewOf,
  type Who,
  withSubject,
} from '../../../core/index.js';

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
  const view = viewOf(engine);
  const problemNow = (): string | undefined => problemWith(engine, who, verb, entry, context);
  const now = problemNow();
  if (now !== undefined || verb === 'remove' || !view.clock.hasDeadlines) return now;
  const cells = withSubject(view, who, (name) =>
    subjectsOfCaller(view, name).flatMap((each) => view.entries.cellsOf(each)),
  );
  const during = deadlinesIn(cells).filter((deadline) => !entry.expires || deadline < entry.expires);
  const isOutlasted = during.some((deadline) => view.clock.at(deadline, problemNow) !== undefined);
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
  const view = viewOf(engine);
  const privileges = view.roles.get(role)?.privileges ?? [];
  const held = withSubject(view, who, (name) => grantedPrivileges(view, name, path));
  const refusal = (how: string, otherwise: string): string =>
    `Cannot ${verb} role ${quote(role)}${how} - requires 'Permissions.Modify'${otherwise}`;
  if (view.cancels(role)) return refusal('', '');
  if (privileges.some((privilege) => held[privilege] === undefined || !engine.can(who, path, privilege, context))) {
    return refusal('', ' or superset of privileges.');
  }
  const propagatesMore = verb === 'add' && propagate && !privileges.every((privilege) => held[privilege]);
  return propagatesMore ? refusal(' with propagation', ' or propagated superset of privileges.') : undefined;
}
