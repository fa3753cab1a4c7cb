// A system's config that comes without its world, from an older store or from a program that wrote it itself.

import { PermtreeError, reworded } from '../base/errors.js';
import { isRecord } from '../base/shape.js';
import { finished } from '../base/work.js';
import { type Change, checkShapes, conflict, type EngineView, isChange, OPS } from '../core/index.js';
import { installationOf } from './installation.js';
import { systemOf } from './registry.js';
import { requestAt } from './requests.js';
import type { WorldChange } from './world-change.js';

/** Whether `change` is none of the engine's, and is meant for the world of `view`'s system. */
export function isForWorld(view: EngineView, change: unknown): boolean {
  if (!isRecord(change) || isChange(change)) return false;
  const { opening } = systemOf(view.model);
  const installation = installationOf(view) ?? (opening && finished(opening({})));
  return installation?.ops.includes(change.op as string) ?? false;
}

export function requireNoNeedOfWorld(view: EngineView, changes: readonly WorldChange[], by: 'verb' | 'program'): void {
  // Where the two have an op in common, the change is more likely one of the engine's with a mistake in it.
  const strays = changes.filter((change) => !isChange(change) && !OPS.includes(change?.op));
  if (strays.some((change) => isForWorld(view, change))) noWorld(view);
  try {
    checkShapes(changes as readonly Change[]);
  } catch (error) {
    const isDoubtful = error instanceof PermtreeError && changes.some((change) => isForWorld(view, change));
    throw isDoubtful ? reworded(error, `${error.message}; or else, ${describeNoWorld(view)}`) : error;
  }
  const { needsWorld } = systemOf(view.model);
  for (let at = 0; needsWorld && at < changes.length; ) {
    const { requests, length } = requestAt(changes as readonly Change[], at);
    if (requests.some((request) => needsWorld(view, request, by))) noWorld(view);
    at += length;
  }
}

export function noWorld(view: EngineView): never {
  throw conflict(describeNoWorld(view));
}

function describeNoWorld({ model }: EngineView): string {
  const { name, title } = systemOf(model);
  const advice = `import the export again, with \`permtree --model ${name} import --replace FILE...\``;
  return `this change needs the world of ${title}, and the store has only its translation; ${advice}`;
}
