import { setImmediate as nextTurn } from 'node:timers/promises';
import { PermtreeError } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import { RECORDS_IN_SLICE, type Work } from '../base/work.js';
import { applyChanges, Engine, type EngineView, type Model, rebind, viewOf } from '../core/index.js';
import { replay } from '../system-api/batch.js';
import { loadSystem } from '../system-api/registry.js';
import {
  BEFORE_CREATION,
  type Commit,
  commitSeconds,
  type Head,
  type Logged,
  type Position,
  type StoreTables,
} from './format.js';
import { restoreKeys, setsKeys } from './second-factors.js';
import { loadSnapshot, readModelName } from './snapshot.js';

/** A page of the log grows from `first` commits to at most `commits`, and aims to hold about `changes` changes. */
const PAGE = { changes: 10_000, commits: 1000, first: 8 };

/** Applies what was fetched. A load calls `isWanted` after each pause, and is dropped if that returns false. */
type Apply = (isWanted: () => boolean) => void | Promise<void>;

/** The snapshot's revision and size, and how many changes the log has after it. */
export interface Backlog {
  readonly revision: number;
  readonly records: number;
  readonly changes: number;
}

/** A state that is being built beside the one in use, and the position that it has reached. */
interface Load {
  readonly view: EngineView;
  readonly position: Position;
  readonly backlog: Backlog;
  /** Whether its snapshot is that of an import, or of a new store. */
  readonly isImport: boolean;
}

/** A store's contents in memory, at one position. It moves to the next synchronously, so no check sees half a commit. */
export class Replica {
  readonly engine: Engine;
  position: Position = BEFORE_CREATION;
  /** The hashes of passwords and secrets, by user or token. */
  hashes = new Map<string, string>();
  signingKey = '';
  /** Whether the config is still as it was created or imported. */
  pristine = true;
  backlog: Backlog = { revision: 0, records: 0, changes: 0 };
  #load: Load | undefined;
  #finishedLoads = 0;
  #pageSize = PAGE.first;
  /** Steps run one at a time, so that two never load the same snapshot, each with a whole config in memory. */
  readonly #steps = new Queue();

  /** The replica keeps the object `model` if the stored model equals it. */
  constructor(model: Model) {
    this.engine = new Engine(model);
  }

  get view(): EngineView {
    return viewOf(this.engine);
  }

  /**
   * Reads the next page of commits, and returns the step that applies it, which needs no transaction. After an import or a
   * restore it reads the snapshot too, and the replica stays as it is until the new state is whole. The step resolves to
   * false if there is more to fetch.
   */
  async fetch(tables: StoreTables): Promise<(isWanted?: () => boolean) => Promise<boolean>> {
    const [from, load, finishedLoads] = [this.position, this.#load, this.#finishedLoads];
    const head = await tables.head();
    const apply = isSame(from, head) ? () => this.#dropLoad() : await this.#fetchFrom(from, load, head, tables);
    const isUnmoved = (): boolean => this.position === from && this.#load === load;
    return (isWanted = () => true) =>
      this.#steps.run(async () => {
        if (isUnmoved()) await apply(() => isUnmoved() && isWanted());
        if (head.snapshot.revision > this.backlog.revision && isSame(this.position, head))
          this.backlog = { ...this.backlog, revision: head.snapshot.revision, changes: 0 };
        // A load that finished meanwhile may be of a history that a restore has ended, so its revision proves nothing.
        const hasAdvanced = this.position !== from && this.#finishedLoads === finishedLoads;
        return isSame(this.position, head) || (hasAdvanced && this.position.revision > head.revision);
      });
  }

  /** Waits for the running step, and resolves to whether a load has further pages to fetch. */
  isLoading(): Promise<boolean> {
    return this.#steps.run(() => this.#load !== undefined);
  }

  /** Applies the next commit, or switches to its new `view`. A credential that it names and `hashes` lacks is removed. */
  advance({ commit, ...position }: Logged, hashes?: ReadonlyMap<string, string | undefined>, view?: EngineView): void {
    if (view) rebind(this.engine, view);
    else replayCommit(this.view, commit);
    for (const subject of commit.credentials ?? []) {
      const hash = hashes?.get(subject);
      if (hash === undefined) this.hashes.delete(subject);
      else this.hashes.set(subject, hash);
    }
    this.pristine = view !== undefined || (this.pristine && commit.changes.length === 0);
    this.backlog = { ...this.backlog, changes: this.backlog.changes + countChanges(commit) };
    this.position = position;
    this.#dropLoad();
  }

  #dropLoad(): void {
    this.#load = undefined;
  }

  async #fetchFrom(current: Position, load: Load | undefined, head: Head, tables: StoreTables): Promise<Apply> {
    const from = load?.position ?? current;
    const logged = from.revision <= head.revision && (await tables.positionAt(from.revision));
    const commits = logged && isSame(logged, from) ? await this.#readPage(from, head, tables) : undefined;
    if (!commits || commits.some(({ commit }) => commit.replaced)) return this.#fetchSnapshot(head, tables);
    if (load) return this.#prepareLoad(replayOnto(load, commits), commits, head, tables);
    const hasSecrets = commits.some(({ commit }) => commit.credentials || commit.changes.some(setsKeys));
    const secrets = hasSecrets
      ? await tables.credentialsAfter(from.revision, from.revision + commits.length)
      : undefined;
    return () => {
      for (const commit of commits) this.advance(commit, secrets?.hashes);
      if (secrets) restoreKeys(this.view, secrets.keys);
    };
  }

  async #fetchSnapshot(head: Head, tables: StoreTables): Promise<Apply> {
    const { model } = this.engine;
    const { revision } = head.snapshot;
    const parts = await tables.snapshot(head.snapshot);
    await loadSystem(readModelName(parts));
    const before = (await tables.positionAt(revision - 1)) ?? BEFORE_CREATION;
    const [base, ...commits] = await this.#readPage(before, head, tables);
    if (!base) throw tables.corrupt('its log does not reach its snapshot');
    const [position, isImport] = [{ revision, digest: base.digest }, base.commit.replaced !== undefined];
    function* load(): Work<Load> {
      const { view, records } = yield* loadSnapshot(model, parts);
      return yield* replayOnto({ view, position, backlog: { revision, records, changes: 0 }, isImport }, commits);
    }
    return this.#prepareLoad(load(), commits, head, tables);
  }

  /** Returns the step that runs `work`, which replays `commits`. If those reach `head`, it switches to the loaded state. */
  async #prepareLoad(work: Work<Load>, commits: readonly Logged[], head: Head, tables: StoreTables): Promise<Apply> {
    const isLast = (commits.at(-1)?.revision ?? head.revision) === head.revision;
    const secrets = isLast ? await tables.credentialsAfter(-1, head.revision) : undefined;
    return async (isWanted) => {
      const load = await runInSlices(work, isWanted).catch((error) => {
        this.#dropLoad();
        throw error instanceof PermtreeError ? tables.corrupt(error.message) : error;
      });
      this.#load = isWanted() ? load : undefined;
      if (!this.#load || !secrets) return;
      // Nothing is awaited from here on, so no request sees the new config with the old credentials.
      const { view, position, backlog, isImport } = this.#load;
      restoreKeys(view, secrets.keys);
      rebind(this.engine, view);
      Object.assign(this, { position, backlog, hashes: secrets.hashes, signingKey: head.signingKey });
      this.pristine = isImport && backlog.changes === 0;
      this.#finishedLoads++;
      this.#dropLoad();
    };
  }

  async #readPage(from: Position, head: Head, tables: StoreTables): Promise<Logged[]> {
    const to = Math.min(head.revision, from.revision + this.#pageSize);
    const commits = await tables.commitsAfter(from, to);
    if (to === head.revision && (commits.at(-1) ?? from).digest !== head.digest)
      throw tables.corrupt('its log does not end at its revision');
    const changes = commits.reduce((sum, { commit }) => sum + countChanges(commit), 1);
    const fitting = Math.floor((PAGE.changes * commits.length) / changes);
    this.#pageSize =
      to === head.revision ? PAGE.first : Math.max(2, Math.min(PAGE.commits, fitting, 2 * this.#pageSize));
    return commits;
  }
}

function isSame(a: Position, b: Position): boolean {
  return a.revision === b.revision && a.digest === b.digest;
}

function countChanges({ changes, steps }: Commit): number {
  return changes.length + (steps?.length ?? 0);
}

function replayCommit(view: EngineView, commit: Commit): void {
  if (commit.steps) replay(view, commit.steps, commitSeconds(commit));
  else applyChanges(view, commit.changes, 'stored');
}

function* replayOnto(load: Load, commits: readonly Logged[]): Work<Load> {
  let { changes } = load.backlog;
  for (const { commit } of commits) {
    replayCommit(load.view, commit);
    changes += countChanges(commit);
    yield countChanges(commit);
  }
  const { revision, digest } = commits.at(-1) ?? load.position;
  return { ...load, position: { revision, digest }, backlog: { ...load.backlog, changes } };
}

/** Lets the event loop turn after each slice of `work`, so that a server answers meanwhile. Undefined if it is abandoned. */
async function runInSlices<T>(work: Work<T>, isWanted: () => boolean): Promise<T | undefined> {
  for (let records = 0; ; ) {
    const step = work.next();
    if (step.done) return step.value;
    records += step.value;
    if (records < RECORDS_IN_SLICE) continue;
    records = 0;
    await nextTurn();
    if (!isWanted()) return undefined;
  }
}
