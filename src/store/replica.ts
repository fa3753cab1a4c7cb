import { PermtreeError } from '../base/errors.js';
import { applyChanges } from '../engine/changes/apply.js';
import type { Model } from '../engine/model.js';
import { isSameModel } from '../engine/model-upgrades.js';
import type { State } from '../engine/state/state.js';
import { Engine, rebind, stateOf } from '../engine.js';
import { replay } from '../models/batch.js';
import { modelFrom } from '../models/description.js';
import { engineFrom } from '../models/kept.js';
import {
  BEFORE_CREATION,
  type Commit,
  type Head,
  type Logged,
  type Position,
  secondsOf,
  type Tables,
} from './format.js';
import { type Snapshot, snapshotFrom } from './snapshot.js';

/** A store's contents in memory, at one position. They move from one position to the next between two checks. */
export class Replica {
  readonly engine: Engine;
  position: Position = BEFORE_CREATION;
  /** Of passwords and secrets, by user or token. */
  hashes = new Map<string, string>();
  signingKey = '';
  /** Whether the config is still as it was created or imported. */
  pristine = true;
  /** The size of the snapshot at the last load, and of the log that had to be replayed on it. */
  loaded = { records: 0, changes: 0 };

  /** `model` is the object to use if the stored model is like it. */
  constructor(model: Model) {
    this.engine = new Engine(model);
  }

  get state(): State {
    return stateOf(this.engine);
  }

  /**
   * Reads what is new, and returns the step that applies it, which needs no transaction. Only after an import, or a
   * restore from backup, is everything read again. The step returns false if the replica has moved meanwhile, and not
   * far enough.
   */
  async fetch(tables: Tables): Promise<() => boolean> {
    const from = this.position;
    const head = await tables.head();
    const apply = isSame(from, head) ? undefined : await this.#fetchFrom(from, head, tables);
    return () => {
      if (this.position !== from) return this.position.revision >= head.revision;
      apply?.();
      return true;
    };
  }

  /** Applies the next commit. A credential that it names and that `hashes` lacks is gone. */
  advance({ commit, ...position }: Logged, hashes?: ReadonlyMap<string, string | undefined>, state?: State): void {
    if (state) rebind(this.engine, state);
    else redo(this.state, commit);
    for (const subject of commit.credentials ?? []) {
      const hash = hashes?.get(subject);
      if (hash === undefined) this.hashes.delete(subject);
      else this.hashes.set(subject, hash);
    }
    this.pristine = state !== undefined || (this.pristine && commit.changes.length === 0);
    this.position = position;
  }

  async #fetchFrom(from: Position, head: Head, tables: Tables): Promise<() => void> {
    const logged = from.revision < head.revision && (await tables.positionAt(from.revision));
    if (!logged || !isSame(logged, from)) return this.#fetchAll(head, tables);
    const commits = await commitsUpTo(head, from, tables);
    if (commits.some(({ commit }) => commit.replaced)) return this.#fetchAll(head, tables);
    const hashes = commits.some(({ commit }) => commit.credentials)
      ? await tables.hashesAfter(from.revision)
      : undefined;
    return () => {
      for (const commit of commits) this.advance(commit, hashes);
    };
  }

  async #fetchAll(head: Head, tables: Tables): Promise<() => void> {
    const parts = await tables.snapshot(head.snapshot);
    const before = (await tables.positionAt(head.snapshot.revision - 1)) ?? BEFORE_CREATION;
    const [base, ...commits] = (await commitsUpTo(head, before, tables)).map(({ commit }) => commit);
    const hashes = await tables.hashesAfter(-1);
    return () => {
      try {
        this.#load(snapshotFrom(parts), commits);
      } catch (error) {
        throw error instanceof PermtreeError ? tables.damage(error.message) : error;
      }
      this.position = { revision: head.revision, digest: head.digest };
      this.hashes = hashes;
      this.signingKey = head.signingKey;
      this.pristine = base?.replaced !== undefined && this.loaded.changes === 0;
    };
  }

  #load({ model, size, ...contents }: Snapshot, commits: readonly Commit[]): void {
    const [known, stored] = [this.engine.model, modelFrom(model)];
    const state = stateOf(engineFrom({ ...contents, model: isSameModel(stored, known) ? known : stored }));
    for (const commit of commits) redo(state, commit);
    rebind(this.engine, state);
    this.loaded = {
      records: size,
      changes: commits.reduce((sum, { changes, steps = [] }) => sum + changes.length + steps.length, 0),
    };
  }
}

function redo(state: State, commit: Commit): void {
  if (commit.steps) replay(state, commit.steps, secondsOf(commit));
  else applyChanges(state, commit.changes, 'stored');
}

function isSame(a: Position, b: Position): boolean {
  return a.revision === b.revision && a.digest === b.digest;
}

async function commitsUpTo(head: Head, from: Position, tables: Tables): Promise<Logged[]> {
  const commits = await tables.commitsAfter(from, head.revision);
  if (commits.at(-1)?.digest !== head.digest) throw tables.damage('its log does not end at its revision');
  return commits;
}
