// A fix that the system itself can make. Each of its remedies is tried on the world, and undone.

import { PermtreeError } from '../../base/errors.js';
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
import { type AnyChange, takeChanges } from '../../system-api/batch.js';
import type { Proposal } from '../../system-api/finding.js';
import { type Installation, onTrial, type Remedy } from '../../system-api/installation.js';
import type { Difference } from '../compare/comparison.js';
import { differencesOf } from '../diff.js';
import { commandsFor } from './commands.js';
import { revivalOf } from './revival.js';
import type { Fix } from './tried.js';

const NOTHING: Remedy = { changes: [], commands: [] };

/** Undefined if no remedy meets all of `needs` without taking something from someone. */
export function remedyFor(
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
      isMet(need) ? [NOTHING] : [...installation.remedies(user, need.path, need.privilege)];
    for (const remedy of attempt(view, [...additions, ...soFar.changes], offered) ?? []) {
      const more = joined(soFar, remedy);
      if (attempt(view, [...additions, ...more.changes], () => isMet(need))) yield* completions(additions, more, rest);
    }
  }

  for (const additions of additionsFor(view, subject, needs, context)) {
    for (const { changes: own, commands, notes = [] } of completions(additions, NOTHING, needs)) {
      before ??= loadConfig(view.model, dumpConfig(view));
      const [views, worldChanges] = [[before, view] as const, [...additions, ...own]];
      const fix = attempt(view, worldChanges, (changes): Fix | undefined => {
        const differences = differencesOf(views, context);
        if (changes.length === 0 || !needs.every(isMet) || differences.some(({ loses }) => loses.length > 0))
          return undefined;
        const alsoGrants = needs.reduce(
          (all, need) => all.flatMap((each) => without(each, subject, need)),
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

/** What `observe` sees with `changes` made, given what those did to the config. Undefined if the system refuses them. */
export function attempt<T>(
  view: EngineView,
  changes: readonly AnyChange[],
  observe: (made: Fix['changes']) => T,
): T | undefined {
  let made: Fix['changes'] = [];
  const batch = (): void => {
    made = recordChanges(view, () => takeChanges(view, changes));
  };
  try {
    return onTrial(view, batch, () => observe(made));
  } catch (error) {
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

/** What the system knows nothing of: a token's own entries, and expiry. It has the first try at enabling a user. */
function additionsFor(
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
  const revival = revivalOf(view, subject);
  const renewal = revival.filter((change) => !('enabled' in change));
  return [renewal, ...(renewal.length < revival.length ? [revival] : [])].map((changes) => [...changes, ...entries]);
}

function joined(a: Remedy, b: Remedy): Remedy {
  return {
    changes: [...a.changes, ...b.changes],
    commands: [...a.commands, ...b.commands],
    notes: [...(a.notes ?? []), ...(b.notes ?? [])],
  };
}

/** `difference`, less what was asked for, in up to three parts. */
function without(difference: Difference, subject: string, { path, privilege }: Missing): Difference[] {
  const { subjects, gains, places } = difference;
  // Within a wider place the path stays, since an exception would say that it gains nothing.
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
