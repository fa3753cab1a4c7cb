import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../base/errors.js';
import { loadConfig, type Model } from '../core/index.js';
import { defaultSystem, systemOf } from '../system-api/registry.js';
import type { Database } from './database.js';
import { noStore, unavailable } from './errors.js';
import {
  BASE_FORMAT,
  BEFORE_CREATION,
  type Commit,
  commitSeconds,
  type Logged,
  type Position,
  StoreTables,
} from './format.js';
import { type PreparedWrite, prepareWrite } from './prepare-write.js';
import { type Backlog, Replica } from './replica.js';
import { changedKeys, withHiddenKeys } from './second-factors.js';
import { buildReplacement, type Replacement, type WriteRequest } from './write-request.js';

/** A new snapshot is due once the log after the last has this many changes, and a quarter as many as that has records. */
const MIN_CHANGES_FOR_CHECKPOINT = 1000;
/** If the reply to a COMMIT is lost, how long and how often to check whether it was made, in milliseconds. */
const RECHECK = { duration: 5000, pause: 100 };

/** A commit in an open transaction, with what the replica needs once that is durable. */
interface Written extends Pick<PreparedWrite, 'hashes' | 'replacement'> {
  readonly last: Position;
  readonly logged: Logged;
}

/** The transactions that keep a database and a replica in step. */
export class Repository {
  readonly replica: Replica;
  readonly #database: Database;

  /** `model` is the model of a new store. */
  constructor(database: Database, model: Model = defaultSystem().models[0]) {
    this.#database = database;
    this.replica = new Replica(model);
  }

  get pollInterval(): number {
    return this.#database.pollInterval;
  }

  /** Loads the store. With `create`, an empty database gets a new one; nothing else is written. */
  async open(create: boolean): Promise<void> {
    if (!(await this.#transact('read', (tables) => tables.exist()))) {
      if (!create) throw noStore(this.#database.name);
      await this.#transact('write', (tables) => this.#create(tables));
    }
    await this.catchUp();
  }

  /** Applies new commits while `isWanted`. Each page is applied after its transaction, so that a long load holds no lock. */
  async catchUp(isWanted: () => boolean = () => true): Promise<void> {
    for (let current = false; !current && isWanted(); ) {
      // A commit may be loading the same pages, so this waits for its step.
      await this.replica.isLoading();
      const apply = await this.#transact('read', (tables) => this.replica.fetch(tables));
      current = await apply(isWanted);
    }
  }

  /** Calls `plan` under the write lock, on the latest revision, and commits its result. Returns the new revision. */
  async commit(plan: () => WriteRequest, actor: string = systemUser()): Promise<number> {
    const { replica } = this;
    let written: Written | undefined;
    let request: WriteRequest = {};
    // Finishing a load under the lock would hold up every other process's commits.
    if (await replica.isLoading()) await this.catchUp();
    try {
      await this.#transact('write', async (tables) => {
        await this.#catchUpWithin(tables);
        request = plan();
        written = await this.#write(tables, request, actor);
      });
    } catch (error) {
      if (!hasCode(error, 'uncertain-commit')) throw error;
      if (written) await this.#requireCommitted(written.logged, error);
      else if (request.alongside) throw error;
    }
    if (!written) return replica.position.revision;
    const { last, logged, hashes, replacement } = written;
    // The follower may already have applied the commit.
    if (replica.position !== last) return logged.revision;
    replica.advance(logged, hashes, replacement?.view);
    if (replacement) replica.backlog = backlogAfter(replacement, logged);
    return logged.revision;
  }

  /** The commits after revision `after`, up to `upTo`. */
  log(after: number, upTo: number): Promise<Commit[]> {
    return this.#transact('read', async (tables) => {
      const { revision } = await tables.head();
      if (after >= revision) return [];
      const from = (await tables.positionAt(after)) ?? { revision: after, digest: '' };
      return (await tables.commitsAfter(from, Math.min(upTo, revision))).map(({ commit }) => withHiddenKeys(commit));
    });
  }

  /** Throws unless every commit matches its digest. Opening reads only those after the snapshot. */
  verifyLog(): Promise<void> {
    return this.#transact('read', async (tables) => {
      for await (const _commit of tables.history(this.replica.position.revision));
    });
  }

  /** Whether the log after the snapshot is long enough for a new snapshot. */
  get needsCheckpoint(): boolean {
    const { changes, records } = this.replica.backlog;
    return changes >= Math.max(MIN_CHANGES_FOR_CHECKPOINT, records / 4);
  }

  /** Writes a new snapshot if one is due, so that opening need not replay a long log. The log itself is kept. */
  async checkpoint(): Promise<void> {
    const { replica } = this;
    if (!this.needsCheckpoint) return;
    await this.#transact('write', async (tables) => {
      await this.#catchUpWithin(tables);
      // Another process may have written one meanwhile. Format 1 is left for a commit to migrate, since opening calls this.
      if (!this.needsCheckpoint || (await tables.head()).format < BASE_FORMAT) return;
      const { position } = replica;
      const replacement = buildReplacement(replica.view);
      // If the write fails, the next attempt waits for as many changes again.
      replica.backlog = backlogAfter(replacement, position);
      await tables.prepareToChange();
      await tables.putSnapshot(position.revision, replacement.parts);
      await tables.replaceKeys(replacement.keys, position.revision);
    }).catch((error) => {
      // A store that cannot be written can still be read, and is whole with either snapshot.
      if (!hasCode(error, 'store-unavailable') && !hasCode(error, 'uncertain-commit')) throw error;
    });
  }

  close(): Promise<void> {
    return this.#database.close();
  }

  #transact<T>(mode: 'read' | 'write', body: (tables: StoreTables) => Promise<T>): Promise<T> {
    const database = this.#database;
    return database[mode]((transaction) => body(new StoreTables(transaction, database.name)));
  }

  async #catchUpWithin(tables: StoreTables): Promise<void> {
    for (let current = false; !current; ) current = await (await this.replica.fetch(tables))();
  }

  /** Revision 0 is an empty config of the replica's model. */
  async #create(tables: StoreTables): Promise<void> {
    if (!(await tables.create())) return;
    const { parts, summary } = buildReplacement(loadConfig(this.replica.engine.model, {}));
    await tables.putSnapshot(0, parts);
    await tables.append(BEFORE_CREATION, { ...stamp(0, systemUser()), changes: [], replaced: summary });
  }

  /** Returns undefined, and writes nothing, if the request changes nothing. */
  async #write(tables: StoreTables, request: WriteRequest, actor: string): Promise<Written | undefined> {
    const last = this.replica.position;
    const revision = last.revision + 1;
    const stamped = stamp(revision, actor);
    const { changes, steps, replacement, hashes, disabledByExport } = prepareWrite(
      this.replica,
      { ...request, disabledByExport: request.isExport ? await this.#disabledByExport(tables) : undefined },
      commitSeconds(stamped),
    );
    if (request.alongside) await tables.runAlongside(request.alongside);
    if (changes.length === 0 && !steps && hashes.size === 0 && !replacement) return undefined;

    await tables.prepareToChange();
    if (replacement) await tables.putSnapshot(revision, replacement.parts, replacement.progress);
    if (replacement) await tables.replaceKeys(replacement.keys, revision);
    else await tables.putKeys(changedKeys(this.replica.view, changes), revision);
    for (const [subject, hash] of hashes) await tables.putHash(subject, hash, revision);
    const commit = {
      ...stamped,
      changes,
      ...(steps && { steps }),
      ...(hashes.size > 0 && { credentials: [...hashes.keys()] }),
      ...(replacement && { replaced: replacement.summary }),
      ...(disabledByExport?.length ? { disabledByExport } : {}),
    };
    return { last, logged: { ...(await tables.append(last, withHiddenKeys(commit))), commit }, hashes, replacement };
  }

  /** The users whom the last export disabled, and whom no commit has enabled or disabled since. */
  async #disabledByExport(tables: StoreTables): Promise<Set<string>> {
    const { view, position } = this.replica;
    let disabled = new Set<string>();
    if (!systemOf(view.model).opening || [...view.users.records()].every(({ enabled }) => enabled)) return disabled;
    for await (const commit of tables.history(position.revision)) {
      if (commit.replaced) disabled = new Set(commit.disabledByExport);
      for (const change of commit.changes) {
        if (change.op === 'addUser' || (change.op === 'updateUser' && 'enabled' in change)) disabled.delete(change.id);
      }
    }
    return disabled;
  }

  /** Throws unless the commit was made. It checks under the write lock, which the lost transaction holds until it ends. */
  async #requireCommitted({ revision, digest }: Position, uncertainty: Error): Promise<void> {
    const deadline = performance.now() + RECHECK.duration;
    do {
      const ask = async (tables: StoreTables): Promise<boolean> =>
        (await tables.positionAt(revision))?.digest === digest;
      const made = await this.#transact('write', ask).catch(() => sleep(RECHECK.pause));
      if (made === true) return;
      if (made === false) throw unavailable(this.#database.name, `${uncertainty.cause}; nothing was changed`);
    } while (performance.now() < deadline);
    throw uncertainty;
  }
}

function backlogAfter({ summary }: Replacement, { revision }: Position): Backlog {
  return { revision, records: Object.values(summary?.counts ?? {}).reduce((sum, count) => sum + count, 0), changes: 0 };
}

function stamp(revision: number, actor: string): Pick<Commit, 'revision' | 'time' | 'actor'> {
  return { revision, time: new Date().toISOString(), actor };
}

/** In a container, the process's user may have no name. */
function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return `uid ${process.getuid?.()}`;
  }
}
