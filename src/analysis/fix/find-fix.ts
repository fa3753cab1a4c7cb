import { tryOrUndefined } from '../../base/errors.js';
import type { Context, EngineView, Missing } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { findInstallation } from '../../system-api/installation.js';
import { systemOf } from '../../system-api/registry.js';
import { onlyAdds } from '../../system-api/worldless.js';
import { commandsFor } from './commands.js';
import type { Fix } from './fix.js';
import { planEntries } from './planner.js';
import { previewChanges } from './preview.js';
import { reactivationChanges } from './reactivation.js';
import { findSystemFix } from './system-fix.js';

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
  const installation = findInstallation(view);
  if (installation) return findSystemFix(installation, subject, needs, context);
  const plan = planEntries(view, subject, needs, { context, exact: false });
  const changes = [...first, ...reactivationChanges(view, subject), ...plan.changes];
  // An old file may have a pool or a name that no new entry may use.
  const preview = tryOrUndefined(() => previewChanges(view, changes, context, { subjects: [subject], needs }));
  if (!preview?.succeeds || changes.length === 0) return undefined;
  const { differences } = preview;
  if (differences.some(({ loses }) => loses.length > 0)) return undefined;
  const notes = [...plan.notes, ...worldlessNotes(view, changes)];
  return { changes, commands: commandsFor(view.model, changes), alsoGrants: differences, notes };
}

/** An engine takes plain entries, but a store that has only a system's translation does not. */
function worldlessNotes(view: EngineView, changes: readonly Proposal[]): string[] {
  const { opening, title } = systemOf(view.model);
  if (!opening || onlyAdds(view, changes)) return [];
  return [`A store refuses this fix, since it has no world. Import the export of ${title} again, and ask once more.`];
}
