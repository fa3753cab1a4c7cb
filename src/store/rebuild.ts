// From a snapshot and the commits after it to a state, which nobody else can reach until it is whole.

import { applyChanges } from '../engine/changes/apply.js';
import { loadInSteps } from '../engine/load.js';
import type { Model } from '../engine/model.js';
import { isSameModel } from '../engine/model-upgrades.js';
import type { State } from '../engine/state/state.js';
import { stateOf } from '../engine.js';
import { replay } from '../models/batch.js';
import { modelFrom } from '../models/description.js';
import { engineFrom } from '../models/kept.js';
import { type Commit, secondsOf } from './format.js';
import { RECORDS_IN_SLICE, type Work } from './slices.js';
import { readSnapshot } from './snapshot.js';

/** A state, with the size of its snapshot and of the log that was replayed on that. */
export interface Rebuilt {
  readonly state: State;
  readonly records: number;
  readonly changes: number;
}

/** `known` is the object to use if the stored model is like it. A system opens its world in one step. */
export function* rebuild(known: Model, parts: readonly string[], commits: readonly Commit[]): Work<Rebuilt> {
  const { model: description, size, ...contents } = yield* readSnapshot(parts);
  const stored = modelFrom(description);
  const model = isSameModel(stored, known) ? known : stored;
  const state = contents.config
    ? yield* loadInSteps(model, contents.config, RECORDS_IN_SLICE)
    : stateOf(engineFrom({ ...contents, model }));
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
