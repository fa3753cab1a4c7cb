// From a snapshot and the commits after it to a state.

import type { Work } from '../base/work.js';
import { applyChanges, type EngineView, isSameModel, type Model, viewOf } from '../core/index.js';
import { replay } from '../system-api/batch.js';
import { modelFrom } from '../system-api/description.js';
import { loading } from '../system-api/kept.js';
import { type Commit, type Logged, secondsOf } from './format.js';
import { readSnapshot } from './snapshot.js';

/** The state that a snapshot holds, and how many records that has. `known` is the object to use if the stored model is like it. */
export function* loadSnapshot(known: Model, parts: readonly string[]): Work<{ view: EngineView; records: number }> {
  const { model: description, size, ...contents } = yield* readSnapshot(parts);
  const stored = modelFrom(description);
  const model = isSameModel(stored, known) ? known : stored;
  return { view: viewOf(yield* loading({ ...contents, model })), records: size };
}

/** Makes the changes of `commits`, and returns their number. */
export function* redoAll(view: EngineView, commits: readonly Logged[]): Work<number> {
  let changes = 0;
  for (const { commit } of commits) {
    redo(view, commit);
    changes += countChanges(commit);
    yield countChanges(commit);
  }
  return changes;
}

/** Makes a logged commit's changes. */
export function redo(view: EngineView, commit: Commit): void {
  if (commit.steps) replay(view, commit.steps, secondsOf(commit));
  else applyChanges(view, commit.changes, 'stored');
}

export function countChanges({ changes, steps }: Commit): number {
  return changes.length + (steps?.length ?? 0);
}
