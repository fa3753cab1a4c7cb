// From a snapshot and the commits after it to a state, which nobody else can reach until it is whole.

import type { Work } from '../base/work.js';
import { applyChanges } from '../engine/changes/apply.js';
import type { Model } from '../engine/model.js';
import { isSameModel } from '../engine/model-upgrades.js';
import type { State } from '../engine/state/state.js';
import { stateOf } from '../engine.js';
import { replay } from '../models/batch.js';
import { modelFrom } from '../models/description.js';
import { loading } from '../models/kept.js';
import { type Commit, secondsOf } from './format.js';
import { readSnapshot } from './snapshot.js';

/** A state, with the size of its snapshot and of the log that was replayed on that. */
export interface Rebuilt {
  readonly state: State;
  readonly records: number;
  readonly changes: number;
}

/** `known` is the object to use if the stored model is like it. */
export function* rebuild(known: Model, parts: readonly string[], commits: readonly Commit[]): Work<Rebuilt> {
  const { model: description, size, ...contents } = yield* readSnapshot(parts);
  const stored = modelFrom(description);
  const model = isSameModel(stored, known) ? known : stored;
  const state = stateOf(yield* loading({ ...contents, model }));
  let changes = 0;
  for (const commit of commits) {
    redo(state, commit);
    const count = commit.changes.length + (commit.steps?.length ?? 0);
    changes += count;
    yield count;
  }
  return { state, records: size, changes };
}

/** Makes a logged commit's changes. */
export function redo(state: State, commit: Commit): void {
  if (commit.steps) replay(state, commit.steps, secondsOf(commit));
  else applyChanges(state, commit.changes, 'stored');
}
