import { PermtreeError } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import type { Model } from '../engine/model.js';
import type { State } from '../engine/state/state.js';
import { Engine, rebind, stateOf } from '../engine.js';
import { BEFORE_CREATION, type Head, type Logged, type Position, type Tables } from './format.js';
import { rebuild, redo } from './rebuild.js';
import { inSlices } from './slices.js';

/** Applies what was fetched. A load asks `isWanted` after each pause, and is dropped if it is not. */
type Apply = (isWanted: () => boolean) => void | Promise<void>;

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
  /** One step at a time, so that two never load the same, each with a whole config in memory. */
  readonly #steps = new Queue();

  /** `model` is the object to use if the stored model is like it. */
  constructor(model: Model) {
    this.engine = new Engine(model);
  }

  get state(): State {
    return stateOf(this.engine);
  }

  /**
   * Reads what is new, and returns the step that applies it, which needs no transaction. Only after an import, or a
   * restore from backup, is everything read again; the replica then stays as it is until the new state is whole. The
   * step gives false if the replica may lack some of what was read: it has moved meanwhile, or the load was dropped.
   */
  async fetch(tables: Tables): Promise<(isWanted?: () => boolean) => Promise<boolean>> {
    const { position: from, loaded } = this;
    const head = await tables.head();
    const apply = isSame(from, head) ? undefined : await this.#fetchFrom(from, head, tables);
    return (isWanted = () => true) =>
      this.#steps.run(async () => {
        if (this.position === from) await apply?.(() => this.position === from && isWanted());
        // Another load may be of a history that a restore has ended, where a higher revision proves nothing.
        const hasAdvanced = this.position !== from && this.loaded === loaded;
        return isSame(this.position, head) || (hasAdvanced && this.position.revision > head.revision);
      });
  }

  /** Resolves once the load that is under way, if any, has ended. */
  settled(): Promise<void> {
    return this.#steps.run(() => {});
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

  async #fetchFrom(from: Position, head: Head, tables: Tables): Promise<Apply> {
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

  async #fetchAll(head: Head, tables: Tables): Promise<Apply> {
    const parts = await tables.snapshot(head.snapshot);
    const before = (await tables.positionAt(head.snapshot.revision - 1)) ?? BEFORE_CREATION;
    const [base, ...commits] = (await commitsUpTo(head, before, tables)).map(({ commit }) => commit);
    const hashes = await tables.hashesAfter(-1);
    return async (isWanted) => {
      const rebuilt = await inSlices(rebuild(this.engine.model, parts, commits), isWanted).catch((error) => {
        throw error instanceof PermtreeError ? tables.damage(error.message) : error;
      });
      if (!rebuilt || !isWanted()) return;
      // Nothing is awaited from here on, so no request sees the new config with the old credentials.
      const { state, ...loaded } = rebuilt;
      rebind(this.engine, state);
      this.loaded = loaded;
      this.position = { revision: head.revision, digest: head.digest };
      this.hashes = hashes;
      this.signingKey = head.signingKey;
      this.pristine = base?.replaced !== undefined && loaded.changes === 0;
    };
  }
}

function isSame(a: Position, b: Position): boolean {
  return a.revision === b.revision && a.digest === b.digest;
}

async function commitsUpTo(head: Head, from: Position, tables: Tables): Promise<Logged[]> {
  const commits = await tables.commitsAfter(from, head.revision);
  if (commits.at(-1)?.digest !== head.digest) throw tables.damage('its log does not end at its revision');
  return commits;
}
