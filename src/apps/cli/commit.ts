// Changes that a person wrote, on their way into the store.

import type { Command } from 'commander';
import { type Engine, invalidPath, isChange, normalForm, type Policy, type Rules, viewOf } from '../../core/index.js';
import type { AnyChange } from '../../system-api/batch.js';
import { findInstallation } from '../../system-api/installation.js';
import { namesOf } from '../../system-api/naming.js';
import { resolvePolicyNames } from '../../system-api/resolve-names.js';
import type { Streams } from './invocation.js';
import { changeStore } from './store.js';

/** Commits `changes`, and resolves to the new revision. */
export async function commitChanges(
  command: Command,
  streams: Streams,
  changes: readonly AnyChange[],
): Promise<number> {
  const logged = (await import('../../store/write-request.js')).asLogged(changes);
  return changeStore(command.optsWithGlobals(), streams, (store) =>
    store.write(() => ({ changes: logged.map((change) => resolvePolicy(store.engine, change)) })),
  );
}

/** Resolves the names in a new policy. A system does that itself later, because an earlier change may add those names. */
function resolvePolicy(engine: Engine, change: AnyChange): AnyChange {
  const view = viewOf(engine);
  if (!isChange(change) || change.op !== 'addPolicy' || findInstallation(view)) return change;
  const policy = resolvePolicyNames(change, namesOf(engine));
  requireKnownPaths(policy, view.rules);
  return { ...policy, op: 'addPolicy' };
}

/** A deny on `/pools/dev` would deny nothing. The part of each glob before its first `*` must be a path of the model. */
function requireKnownPaths({ paths }: Policy, rules: Rules): void {
  // Where paths are declared, the engine itself refuses a glob that fits none.
  for (const glob of Array.isArray(paths) && !rules.declared ? paths : []) {
    const fixed = typeof glob === 'string' ? normalForm(glob.replace(/[^/]*\*.*/s, '')) : '/';
    const problem = fixed === '/' ? undefined : rules.newPathProblem(fixed);
    if (problem !== undefined) throw invalidPath(glob, problem);
  }
}
