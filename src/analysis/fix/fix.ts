import { PermtreeError } from '../../base/errors.js';
import { append } from '../../base/multimap.js';
import type { Change } from '../../engine/change.js';
import { userOfToken } from '../../engine/names.js';
import { sideHolds } from '../../engine/policies/decide.js';
import type { Context } from '../../engine/policies/policy.js';
import { hasExpired } from '../../engine/state/callers.js';
import type { State } from '../../engine/state/state.js';
import type { Missing } from '../../expression/decision.js';
import type { Proposal } from '../../models/finding.js';
import type { Difference } from '../compare/comparison.js';
import { commandsFor } from './commands.js';
import { Planner } from './planner.js';
import { tryOut } from './trial.js';

/** Changes that have been tried on the engine: they allow what was asked, and take nothing from anyone. */
export interface Fix {
  readonly changes: readonly Change[];
  /** The same, as lines for a shell. */
  readonly commands: readonly string[];
  /** What it grants beyond what was asked, and to whom. */
  readonly alsoGrants: readonly Difference[];
  readonly notes: readonly string[];
}

/** Undefined if entries cannot do it, as when a policy denies. */
export function fixFor(
  state: State,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
): Fix | undefined {
  if (!state.callers.has(subject)) return undefined;
  const planner = new Planner(state, false);
  planFor(planner, state, subject, needs, context);
  const changes = [...revivalOf(state, subject), ...planner.changes()];
  try {
    const { succeeds, differences } = tryOut(state, changes, context, { subjects: [subject], needs });
    if (!succeeds || changes.length === 0 || differences.some(({ loses }) => loses.length > 0)) return undefined;
    return { changes, commands: commandsFor(state.model, changes), alsoGrants: differences, notes: [...planner.notes] };
  } catch (error) {
    // An old file may have a pool or a name that no new entry may use.
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

/** A separated token needs each privilege twice: by its own entries, and by its user's. */
export function planFor(
  planner: Planner,
  state: State,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
): void {
  const token = state.tokens.get(subject);
  const holders = token ? [userOfToken(subject), ...(token.privsep ? [subject] : [])] : [subject];
  for (const holder of holders.filter((name) => !state.model.superusers.includes(name))) {
    const lacking = new Map<string, string[]>();
    for (const { path, privilege } of needs) {
      if (!sideHolds(state, holder, { path, privilege, context })) append(lacking, path, privilege);
    }
    for (const [path, privileges] of lacking) planner.cover(holder, path, privileges);
  }
}

/** The changes that let a disabled or expired caller call again. */
export function revivalOf({ users, tokens }: State, subject: string): Proposal[] {
  const token = tokens.get(subject);
  const user = users.get(token ? userOfToken(subject) : subject);
  const changes: Proposal[] = [];
  if (user && (!user.enabled || hasExpired(user))) {
    changes.push({
      op: 'updateUser',
      id: user.id,
      ...(!user.enabled && { enabled: true }),
      ...(hasExpired(user) && { expires: 0 }),
    });
  }
  if (token && hasExpired(token)) changes.push({ op: 'updateToken', id: subject, expires: 0 });
  return changes;
}
