// A system's config that comes without its world, from an older store or from a program that wrote it itself.

import { PermtreeError, reworded } from '../base/errors.js';
import { isRecord } from '../base/shape.js';
import { finished } from '../base/work.js';
import type { Change } from '../core/change.js';
import { checkShapes, isChange, OPS } from '../core/changes/apply.js';
import { conflict } from '../core/changes/require.js';
import type { State } from '../core/state/state.js';
import { installationOf } from './installation.js';
import { requestAt } from './requests.js';
import { systemOf } from './table.js';
import type { WorldChange } from './world-change.js';

/** Whether `change` is none of the engine's, and is meant for the world of `state`'s system. */
export function isForWorld(state: State, change: unknown): boolean {
  if (!isRecord(change) || isChange(change)) return false;
  const { opening } = systemOf(state.model);
  const installation = installationOf(state) ?? (opening && finished(opening({})));
  return installation?.ops.includes(change.op as string) ?? false;
}

export function requireNoNeedOfWorld(state: State, changes: readonly WorldChange[], by: 'verb' | 'program'): void {
  // Where the two have an op in common, the change is more likely one of the engine's with a mistake in it.
  const strays = changes.filter((change) => !isChange(change) && !OPS.includes(change?.op));
  if (strays.some((change) => isForWorld(state, change))) noWorld(state);
  try {
    checkShapes(changes as readonly Change[]);
  } catch (error) {
    const isDoubtful = error instanceof PermtreeError && changes.some((change) => isForWorld(state, change));
    throw isDoubtful ? reworded(error, `${error.message}; or else, ${describeNoWorld(state)}`) : error;
  }
  const { needsWorld } = systemOf(state.model);
  for (let at = 0; needsWorld && at < changes.length; ) {
    const { requests, length } = requestAt(changes as readonly Change[], at);
    if (requests.some((request) => needsWorld(state, request, by))) noWorld(state);
    at += length;
  }
}

export function noWorld(state: State): never {
  throw conflict(describeNoWorld(state));
}

function describeNoWorld({ model }: State): string {
  const { name, title } = systemOf(model);
  const advice = `import the export again, with \`permtree --model ${name} import --replace FILE...\``;
  return `this change needs the world of ${title}, and the store has only its translation; ${advice}`;
}
