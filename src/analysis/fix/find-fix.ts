import { tryOrUndefined } from '../../base/errors.js';
import { append } from '../../base/multimap.js';
import { type Context, decideAlone, type EngineView, type Missing, userOfToken } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { installationOf } from '../../system-api/installation.js';
import { commandsFor } from './commands.js';
import { Planner } from './planner.js';
import { previewChanges } from './preview.js';
import { reactivationChanges } from './reactivation.js';
import { findSystemFix } from './system-fix.js';
import type { Fix } from './tried.js';

/**
 * A verified fix that meets `needs`, and starts with the changes in `first`. Undefined if entries cannot meet them, as
 * when a policy denies.
 */
export function findFix(
  view: EngineView,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
  first: readonly Proposal[] = [],
): Fix | undefined {
  if (!view.callers.has(subject)) return undefined;
  const installation = installationOf(view);
  if (installation) return findSystemFix(installation, subject, needs, context);
  const planner = new Planner(view, false);
  planNeeds(planner, view, subject, needs, context);
  const changes = [...first, ...reactivationChanges(view, subject), ...planner.changes()];
  // An old file may have a pool or a name that no new entry may use.
  const preview = tryOrUndefined(() => previewChanges(view, changes, context, { subjects: [subject], needs }));
  if (!preview?.succeeds || changes.length === 0) return undefined;
  const { differences } = preview;
  if (differences.some(({ loses }) => loses.length > 0)) return undefined;
  return { changes, commands: commandsFor(view.model, changes), alsoGrants: differences, notes: [...planner.notes] };
}

/**
 * Plans the entries for `needs`. A separated token needs each privilege twice: by its own entries, and by its user's.
 */
export function planNeeds(
  planner: Planner,
  view: EngineView,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
): void {
  const token = view.tokens.get(subject);
  const holders = token ? [userOfToken(subject), ...(token.privsep ? [subject] : [])] : [subject];
  for (const holder of holders.filter((name) => !view.model.superusers.includes(name))) {
    const lacking = new Map<string, string[]>();
    for (const { path, privilege } of needs) {
      if (!decideAlone(view, holder, { path, privilege, context })) append(lacking, path, privilege);
    }
    for (const [path, privileges] of lacking) planner.grant(holder, path, privileges);
  }
}
