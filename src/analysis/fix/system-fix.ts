// Fixes for an engine with a world, in the system's own changes. Each remedy is tried on the world, and undone.

import { tryOrUndefined } from '../../base/errors.js';
import {
  type Context,
  can,
  decideAlone,
  dumpConfig,
  type EngineView,
  loadConfig,
  type Missing,
  recordChanges,
  userOfToken,
  viewOf,
} from '../../core/index.js';
import { type AnyChange, applyBatch } from '../../system-api/batch.js';
import type { Proposal } from '../../system-api/finding.js';
import { dryRunWorld, type Installation, type Remedy } from '../../system-api/installation.js';
import type { Difference } from '../compare/comparison.js';
import { differencesOf } from '../diff.js';
import { commandsFor } from './commands.js';
import type { Fix } from './fix.js';
import { reactivationChanges } from './reactivation.js';

const EMPTY_REMEDY: Remedy = { changes: [], commands: [] };

/** The first combination of the system's remedies that meets all of `needs`, and takes nothing from anyone. */
export function findSystemFix(
  installation: Installation,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
): Fix | undefined {
  const view = viewOf(installation.engine);
  const user = view.tokens.has(subject) ? userOfToken(subject) : subject;
  const isMet = ({ path, privilege }: Missing): boolean => can(view, subject, path, privilege, context);
  let before: EngineView | undefined;

  /** The remedies that, on top of `soFar`, meet the needs that are left. */
  function* completions(additions: readonly Proposal[], soFar: Remedy, left: readonly Missing[]): Iterable<Remedy> {
    const [need, ...rest] = left;
    if (!need) return yield soFar;
    const offered = (): Remedy[] =>
      isMet(need) ? [EMPTY_REMEDY] : [...installation.remedies(user, need.path, need.privilege)];
    for (const remedy of dryRunIfValid(view, [...additions, ...soFar.changes], offered) ?? []) {
      const more = concatRemedies(soFar, remedy);
      if (dryRunIfValid(view, [...additions, ...more.changes], () => isMet(need)))
        yield* completions(additions, more, rest);
    }
  }

  for (const additions of engineOnlyChanges(view, subject, needs, context)) {
    for (const { changes: own, commands, notes = [] } of completions(additions, EMPTY_REMEDY, needs)) {
      before ??= loadConfig(view.model, dumpConfig(view));
      const [views, worldChanges] = [[before, view] as const, [...additions, ...own]];
      const fix = dryRunIfValid(view, worldChanges, (changes): Fix | undefined => {
        const differences = differencesOf(views, context);
        if (changes.length === 0 || !needs.every(isMet) || differences.some(({ loses }) => loses.length > 0))
          return undefined;
        const alsoGrants = needs.reduce(
          (all, need) => all.flatMap((each) => subtractNeed(each, subject, need)),
          differences,
        );
        return {
          changes,
          worldChanges,
          commands: [...commandsFor(view.model, additions), ...commands],
          alsoGrants,
          notes,
        };
      });
      if (fix) return fix;
    }
  }
  return undefined;
}

/** Applies `changes`, passes their effect on the config to `observe`, and undoes them. Undefined if refused. */
export function dryRunIfValid<T>(
  view: EngineView,
  changes: readonly AnyChange[],
  observe: (made: Fix['changes']) => T,
): T | undefined {
  let made: Fix['changes'] = [];
  const batch = (): void => {
    made = recordChanges(view, () => applyBatch(view, changes));
  };
  return tryOrUndefined(() => dryRunWorld(view, batch, () => observe(made)));
}

/**
 * Alternative lists of the changes that the system has no notion of: a token's own entries, and expiry. The first list
 * leaves enabling a user to the system's remedies.
 */
function engineOnlyChanges(
  view: EngineView,
  subject: string,
  needs: readonly Missing[],
  context: Context | undefined,
): Proposal[][] {
  const lacking = view.tokens.get(subject)?.privsep
    ? needs.filter((need) => !decideAlone(view, subject, { ...need, context }))
    : [];
  const entries = lacking.flatMap(({ path, privilege }): Proposal | [] => {
    const having = [...view.roles.records()].filter(({ privileges }) => privileges.includes(privilege));
    const [role] = having.sort((a, b) => a.privileges.length - b.privileges.length);
    return role ? { op: 'grant', path, subject, role: role.id } : [];
  });
  const reactivation = reactivationChanges(view, subject);
  const renewal = reactivation.filter((change) => !('enabled' in change));
  return [renewal, ...(renewal.length < reactivation.length ? [reactivation] : [])].map((changes) => [
    ...changes,
    ...entries,
  ]);
}

function concatRemedies(a: Remedy, b: Remedy): Remedy {
  return {
    changes: [...a.changes, ...b.changes],
    commands: [...a.commands, ...b.commands],
    notes: [...(a.notes ?? []), ...(b.notes ?? [])],
  };
}

/** `difference` without the privilege that was asked for, in up to three parts. */
function subtractNeed(difference: Difference, subject: string, { path, privilege }: Missing): Difference[] {
  const { subjects, gains, places } = difference;
  // A path inside a wider place is not subtracted, since an exception would say that it gains nothing.
  const place = places.find((each) => each.path === path && each.scope !== 'below');
  if (!place || !subjects.includes(subject) || !gains.includes(privilege)) return [difference];
  const elsewhere = places.flatMap((each) =>
    each !== place ? each : each.scope === 'tree' ? { ...each, scope: 'below' as const } : [],
  );
  return [
    { ...difference, subjects: subjects.filter((each) => each !== subject) },
    { ...difference, subjects: [subject], places: elsewhere },
    {
      ...difference,
      subjects: [subject],
      gains: gains.filter((each) => each !== privilege),
      places: [{ path, scope: 'path' as const, except: [] }],
    },
  ].filter((part) => part.subjects.length * part.gains.length * part.places.length > 0);
}
