import { userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../base/errors.js';
import { loadConfig } from '../core/index.js';
import { systemOf } from '../system-api/registry.js';
import type { Database } from './database.js';
import { type Draft, type Replacement, replacementBy } from './draft.js';
import { noStore, unavailable } from './errors.js';
import { BEFORE_CREATION, type Commit, type Logged, type Position, secondsOf, Tables } from './format.js';
import { formatOfChanges } from './format-version.js';
import type { Backlog, Replica } from './replica.js';
import { type Resolved, resolve } from './resolve.js';
import { changedKeys, withHiddenKeys } from './second-factors.js';

/** A new snapshot is worth writing once the log after it has this many changes, and a quarter of its size. */
const LEAST_CHANGES_TO_FOLD = 1000;
const COMMITS_AT_ONCE = 100;
/** How long to ask whether a commit whose answer was lost has been made, in milliseconds. */
const INQUIRY = { duration: 5000, pause: 100 };

/** A commit that is written, with all that the replica needs once it is durable. */
interface Written extends Pick<Resolved, 'hashes' | 'replacement'> {
  readonly last: Position;
  readonly logged: Logged;
}

/** The transactions that keep a database and a replica in step. */
export class Ledger {
  readonly replica: Replica;
  readonly #database: Database;

  constructor(database: Database, replica: Replica) {
    this.#database = database;
    this.replica = replica;
  }

  get pollInterval(): number {
    return this.#database.pollInterval;
  }

  /** Nothing is written before the database is known to be empty, or a sound store. */
  async open(create: boolean): Promise<void> {
    if (!(await this.#transact('read', (tables) => tables.exist()))) {
      if (!create) throw noStore(this.#database.name);
      await this.#transact('write', (tables) => this.#create(tables));
    }
    await this.catchUp();
  }

  /** The news is applied after the transaction, so that a long load holds no lock. It gives up once it is not wanted. */
  async catchUp(isWanted: () => boolean = () => true): Promise<void> {
    for (let current = false; !current && isWanted(); ) {
      // What is read during a commit's load would be read in vain.
      await this.replica.isLoading();
      const apply = await this.#transact('read', (tables) => this.replica.fetch(tables));
      current = await apply(isWanted);
    }
  }

  async commit(plan: () => Draft, actor: string = systemUser()): Promise<number> {
    const { replica } = this;
    let written: Written | undefined;
    let draft: Draft = {};
    // Under the lock, the wait for a load would hold up every other process's commits.
    if (await replica.isLoading()) await this.catchUp();
    try {
      await this.#transact('write', async (tables) => {
        await this.#catchUpWithin(tables);
        draft = plan();
        written = await this.#write(tables, draft, actor);
      });
    } catch (error) {
      if (!hasCode(error, 'uncertain-commit')) throw error;
      if (written) await this.#inquire(written.logged, error);
      else if (draft.alongside) throw error;
    }
    if (!written) return replica.position.revision;
    const { last, logged, hashes, replacement } = written;
    // The follower may have been quicker.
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

  /** Whether the log after the snapshot is long enough to be folded into a new one. */
  get isLogLong(): boolean {
    const { changes, records } = this.replica.backlog;
    return changes >= Math.max(LEAST_CHANGES_TO_FOLD, records / 4);
  }

  /** Folds a long log into the snapshot, so that opening need not replay it. The log itself is kept. */
  async fold(): Promise<void> {
    const { replica } = this;
    if (!this.isLogLong) return;
    await this.#transact('write', async (tables) => {
      await this.#catchUpWithin(tables);
      // Another process may have been quicker.
      if (!this.isLogLong) return;
      const { position } = replica;
      const replacement = replacementBy(replica.view);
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

  #transact<T>(mode: 'read' | 'write', body: (tables: Tables) => Promise<T>): Promise<T> {
    const database = this.#database;
    return database[mode]((transaction) => body(new Tables(transaction, database.name)));
  }

  async #catchUpWithin(tables: Tables): Promise<void> {
    for (let current = false; !current; ) current = await (await this.replica.fetch(tables))();
  }

  /** Revision 0 is an empty config of the replica's model. */
  async #create(tables: Tables): Promise<void> {
    if (!(await tables.create())) return;
    const { parts, summary } = replacementBy(loadConfig(this.replica.engine.model, {}));
    await tables.putSnapshot(0, parts);
    await tables.append(BEFORE_CREATION, { ...stamp(0, systemUser()), changes: [], replaced: summary });
  }

  /** A draft with nothing in it makes no revision. */
  async #write(tables: Tables, draft: Draft, actor: string): Promise<Written | undefined> {
    const last = this.replica.position;
    const revision = last.revision + 1;
    const stamped = stamp(revision, actor);
    const { changes, steps, replacement, hashes, disabledByExport } = resolve(
      this.replica,
      { ...draft, disabledByExport: draft.isExport ? await this.#disabledByExport(tables) : undefined },
      secondsOf(stamped),
    );
    if (draft.alongside) await tables.lend(draft.alongside);
    if (changes.length === 0 && !steps && hashes.size === 0 && !replacement) return undefined;

    await tables.prepareToChange();
    await tables.raiseFormat(Math.max(formatOfChanges(changes), replacement?.format ?? 1));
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

  /** The users whom the last import lists, and no commit has enabled or disabled since. */
  async #disabledByExport(tables: Tables): Promise<Set<string>> {
    const { view, position } = this.replica;
    let disabled = new Set<string>();
    if (!systemOf(view.model).opening || [...view.users.records()].every(({ enabled }) => enabled)) return disabled;
    for (let from = BEFORE_CREATION; from.revision < position.revision; ) {
      const page = await tables.commitsAfter(from, Math.min(position.revision, from.revision + COMMITS_AT_ONCE));
      for (const { commit } of page) {
        if (commit.replaced) disabled = new Set(commit.disabledByExport);
        for (const change of commit.changes) {
          if (change.op === 'addUser' || (change.op === 'updateUser' && 'enabled' in change))
            disabled.delete(change.id);
        }
      }
      from = page.at(-1) as Logged;
    }
    return disabled;
  }

  /** Returns if the commit was made. It asks under the write lock, which the lost transaction holds until it ends. */
  async #inquire({ revision, digest }: Position, doubt: Error): Promise<void> {
    const deadline = performance.now() + INQUIRY.duration;
    do {
      const ask = async (tables: Tables): Promise<boolean> => (await tables.positionAt(revision))?.digest === digest;
      const made = await this.#transact('write', ask).catch(() => sleep(INQUIRY.pause));
      if (made === true) return;
      if (made === false) throw unavailable(this.#database.name, `${doubt.cause}; nothing was changed`);
    } while (performance.now() < deadline);
    throw doubt;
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
