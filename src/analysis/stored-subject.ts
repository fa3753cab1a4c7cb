import { type Change, describedProblem, type Engine, type Model, tryChanges, viewOf, type Who } from '../core/index.js';
import { commandsFor } from './fix/commands.js';
import type { Fix } from './fix/fix.js';

/**
 * Runs `analyse` with a described caller temporarily stored as a user, so that it can try changes for that user.
 * `adaptFix` makes a fix valid for the config without that user. An invalid caller gets the empty name, which no user
 * has.
 */
export function withStoredSubject<T>(
  engine: Engine,
  who: Who,
  analyse: (name: string, adaptFix: (fix: Fix) => Fix) => T,
): T {
  const view = viewOf(engine);
  if (typeof who === 'string') return analyse(who, (fix) => fix);
  if (describedProblem(view.rules, who) !== undefined) return analyse('', (fix) => fix);
  const { id } = who;
  const isNew = !view.users.has(id);
  if (isNew && view.rules.newNameProblem('user', id) !== undefined) return analyse('', (fix) => fix);
  const groups = (who.groups ?? []).filter((group) => view.groups.has(group));
  const changes: Change[] = [
    ...(isNew ? [{ op: 'addUser', id } as const] : []),
    ...groups.map((group) => ({ op: 'addMember', group, member: id }) as const),
  ];
  return tryChanges(view, changes, () => analyse(id, (fix) => (isNew ? withNewUser(view.model, id, fix) : fix)));
}

/** Starts `fix` by adding the user, since only a stored user can be given an entry. */
function withNewUser(model: Model, id: string, fix: Fix): Fix {
  const user = { op: 'addUser', id } as const;
  return { ...fix, changes: [user, ...fix.changes], commands: [...commandsFor(model, [user]), ...fix.commands] };
}
