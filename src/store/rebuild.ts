// From a snapshot and the commits after it to a state.

import type { Work } from '../base/work.js';
import { applyChanges } from '../core/changes/apply.js';
import { stateOf } from '../core/engine.js';
import type { Model } from '../core/model.js';
import { isSameModel } from '../core/model-upgrades.js';
import type { State } from '../core/state/state.js';
import { replay } from '../system-api/batch.js';
import { modelFrom } from '../system-api/description.js';
import { loading } from '../system-api/kept.js';
import { type Commit, type Logged, secondsOf } from './format.js';
import { readSnapshot } from './snapshot.js';

/** The state that a snapshot holds, and how many records that has. `known` is the object to use if the stored model is like it. */
export function* loadSnapshot(known: Model, parts: readonly string[]): Work<{ state: State; records: number }> {
  const { model: description, size, ...contents } = yield* readSnapshot(parts);
  const stored = modelFrom(description);
  const model = isSameModel(stored, known) ? known : stored;
  return { state: stateOf(yield* loading({ ...contents, model })), records: size };
}

/** Makes the changes of `commits`, and returns their number. */
export function* redoAll(state: State, commits: readonly Logged[]): Work<number> {
  let changes = 0;
  for (const { commit } of commits) {
    redo(state, commit);
    changes += countChanges(commit);
    yield countChanges(commit);
  }
  return changes;
}

/** Makes a logged commit's changes. */
export function redo(state: State, commit: Commit): void {
  if (commit.steps) replay(state, commit.steps, secondsOf(commit));
  else applyChanges(state, commit.changes, 'stored');
}

export function countChanges({ changes, steps }: Commit): number {
  return changes.length + (steps?.length ?? 0);
}
