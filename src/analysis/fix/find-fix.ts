import { tryOrUndefined } from '../../base/errors.js';
import type { Context, EngineView, Missing } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { installationOf } from '../../system-api/installation.js';
import { commandsFor } from './commands.js';
import { planEntries } from './planner.js';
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
  const plan = planEntries(view, subject, needs, { context, exact: false });
  const changes = [...first, ...reactivationChanges(view, subject), ...plan.changes];
  // An old file may have a pool or a name that no new entry may use.
  const preview = tryOrUndefined(() => previewChanges(view, changes, context, { subjects: [subject], needs }));
  if (!preview?.succeeds || changes.length === 0) return undefined;
  const { differences } = preview;
  if (differences.some(({ loses }) => loses.length > 0)) return undefined;
  return { changes, commands: commandsFor(view.model, changes), alsoGrants: differences, notes: plan.notes };
}
