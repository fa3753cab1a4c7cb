import { PermtreeError } from '../base/errors.js';
import { Queue } from '../base/queue.js';
import type { Work } from '../base/work.js';
import { Engine, type EngineView, type Model, rebind, viewOf } from '../core/index.js';
import { loadSystem } from '../system-api/registry.js';
import { BEFORE_CREATION, type Head, type Logged, type Position, type Tables } from './format.js';
import { countChanges, loadSnapshot, redo, redoAll } from './rebuild.js';
import { restoreKeys, setsKeys } from './second-factors.js';
import { inSlices } from './slices.js';
import { modelNameIn } from './snapshot.js';

/** A page of the log has about so many changes, going by the page before it, and at most so many commits. */
const PAGE = { changes: 10_000, commits: 1000, first: 8 };

/** Applies what was fetched. A load asks `isWanted` after each pause, and is dropped if it is not. */
type Apply = (isWanted: () => boolean) => void | Promise<void>;

/** The snapshot's revision and size, and how many changes the log has after it. */
export interface Backlog {
  readonly revision: number;
  readonly records: number;
  readonly changes: number;
}

/** A state that is being built beside the one in use, and how far it has come. */
interface Load {
  readonly view: EngineView;
  readonly position: Position;
  readonly backlog: Backlog;
  /** Whether its snapshot is that of an import, or of a new store. */
  readonly isImport: boolean;
}

/** A store's contents in memory, at one position. They move from one position to the next between two checks. */
export class Replica {
  readonly engine: Engine;
  position: Position = BEFORE_CREATION;
  /** Of passwords and secrets, by user or token. */
  hashes = new Map<string, string>();
  signingKey = '';
  /** Whether the config is still as it was created or imported. */
  pristine = true;
  backlog: Backlog = { revision: 0, records: 0, changes: 0 };
  #load: Load | undefined;
  #finishedLoads = 0;
  #pageSize = PAGE.first;
  /** One step at a time, so that two never load the same, each with a whole config in memory. */
  readonly #steps = new Queue();

  /** `model` is the object to use if the stored model is like it. */
  constructor(model: Model) {
    this.engine = new Engine(model);
  }

  get view(): EngineView {
    return viewOf(this.engine);
  }

  /**
   * Reads the next page of what is new, and returns the step that applies it, which needs no transaction. Only after an
   * import, or a restore from backup, is everything read again; the replica then stays as it is until the new state is
   * whole. The step gives false if there is more to fetch.
   */
  async fetch(tables: Tables): Promise<(isWanted?: () => boolean) => Promise<boolean>> {
    const [from, load, finishedLoads] = [this.position, this.#load, this.#finishedLoads];
    const head = await tables.head();
    const apply = isSame(from, head) ? () => this.#dropLoad() : await this.#fetchFrom(from, load, head, tables);
    const isUnmoved = (): boolean => this.position === from && this.#load === load;
    return (isWanted = () => true) =>
      this.#steps.run(async () => {
        if (isUnmoved()) await apply(() => isUnmoved() && isWanted());
        if (head.snapshot.revision > this.backlog.revision && isSame(this.position, head))
          this.backlog = { ...this.backlog, revision: head.snapshot.revision, changes: 0 };
        // Another load may be of a history that a restore has ended, where a higher revision proves nothing.
        const hasAdvanced = this.position !== from && this.#finishedLoads === finishedLoads;
        return isSame(this.position, head) || (hasAdvanced && this.position.revision > head.revision);
      });
  }

  /** Resolves once the step that is under way has ended, to whether a load has further pages to go. */
  isLoading(): Promise<boolean> {
    return this.#steps.run(() => this.#load !== undefined);
  }

  /** Applies the next commit. A credential that it names and that `hashes` lacks is gone. */
  advance({ commit, ...position }: Logged, hashes?: ReadonlyMap<string, string | undefined>, view?: EngineView): void {
    if (view) rebind(this.engine, view);
    else redo(this.view, commit);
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

  async #fetchFrom(current: Position, load: Load | undefined, head: Head, tables: Tables): Promise<Apply> {
    const from = load?.position ?? current;
    const logged = from.revision <= head.revision && (await tables.positionAt(from.revision));
    const commits = logged && isSame(logged, from) ? await this.#readPage(from, head, tables) : undefined;
    if (!commits || commits.some(({ commit }) => commit.replaced)) return this.#fetchSnapshot(head, tables);
    if (load) return this.#toLoad(() => resumed(load), commits, head, tables);
    const hasSecrets = commits.some(({ commit }) => commit.credentials || commit.changes.some(setsKeys));
    const secrets = hasSecrets
      ? await tables.credentialsAfter(from.revision, from.revision + commits.length)
      : undefined;
    return () => {
      for (const commit of commits) this.advance(commit, secrets?.hashes);
      if (secrets) restoreKeys(this.view, secrets.keys);
    };
  }

  async #fetchSnapshot(head: Head, tables: Tables): Promise<Apply> {
    const { model } = this.engine;
    const { revision } = head.snapshot;
    const parts = await tables.snapshot(head.snapshot);
    await loadSystem(modelNameIn(parts));
    const before = (await tables.positionAt(revision - 1)) ?? BEFORE_CREATION;
    const [base, ...commits] = await this.#readPage(before, head, tables);
    if (!base) throw tables.damage('its log does not reach its snapshot');
    const [position, isImport] = [{ revision, digest: base.digest }, base.commit.replaced !== undefined];
    function* begin(): Work<Load> {
      const { view, records } = yield* loadSnapshot(model, parts);
      return { view, position, backlog: { revision, records, changes: 0 }, isImport };
    }
    return this.#toLoad(begin, commits, head, tables);
  }

  /** The step that takes a load through `commits`, and puts its state to use if they reach `head`. */
  async #toLoad(begin: () => Work<Load>, commits: readonly Logged[], head: Head, tables: Tables): Promise<Apply> {
    const isLast = (commits.at(-1)?.revision ?? head.revision) === head.revision;
    const secrets = isLast ? await tables.credentialsAfter(-1, head.revision) : undefined;
    return async (isWanted) => {
      const load = await inSlices(extended(begin(), commits), isWanted).catch((error) => {
        this.#dropLoad();
        throw error instanceof PermtreeError ? tables.damage(error.message) : error;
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

  async #readPage(from: Position, head: Head, tables: Tables): Promise<Logged[]> {
    const to = Math.min(head.revision, from.revision + this.#pageSize);
    const commits = await tables.commitsAfter(from, to);
    if (to === head.revision && (commits.at(-1) ?? from).digest !== head.digest)
      throw tables.damage('its log does not end at its revision');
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

function* resumed(load: Load): Work<Load> {
  yield 0;
  return load;
}

function* extended(beginning: Work<Load>, commits: readonly Logged[]): Work<Load> {
  const load = yield* beginning;
  const changes = load.backlog.changes + (yield* redoAll(load.view, commits));
  const { revision, digest } = commits.at(-1) ?? load.position;
  return { ...load, position: { revision, digest }, backlog: { ...load.backlog, changes } };
}
