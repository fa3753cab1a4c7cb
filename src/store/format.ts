// The only file that knows the tables. docs/store.md describes them.

import { createHash, randomBytes } from 'node:crypto';
import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import type { Change } from '../core/index.js';
import type { CommitStep } from '../system-api/verbs.js';
import type { SqlClient, Transaction } from './database.js';
import { corrupt, notAStore } from './errors.js';

/** The format of a new store, and the oldest that is written. A store of format 1 is raised to it by its first write. */
export const BASE_FORMAT = 2;
/** A store is raised to this format when a user's keys are written. */
const KEYS_FORMAT = 3;
/** The newest format that this release reads. */
const NEWEST_FORMAT = KEYS_FORMAT;
const COMMITS_IN_PAGE = 100;

const TABLES = {
  permtree_store: `format INTEGER NOT NULL, revision BIGINT NOT NULL, digest TEXT NOT NULL,
    snapshot_revision BIGINT NOT NULL, snapshot_digest TEXT NOT NULL, signing_key TEXT NOT NULL`,
  permtree_log: 'revision BIGINT PRIMARY KEY, body TEXT NOT NULL, digest TEXT NOT NULL',
  permtree_snapshot: 'part INTEGER PRIMARY KEY, body TEXT NOT NULL',
  permtree_credentials: 'subject TEXT PRIMARY KEY, hash TEXT NOT NULL, revision BIGINT NOT NULL, digest TEXT NOT NULL',
};

/** In `permtree_credentials`, a user's keys are under their name with this after it. No name has a control character. */
const KEYS = '\tkeys';

/** One revision in a store's history. */
export interface Commit {
  readonly revision: number;
  /** ISO 8601 in UTC, by the writer's clock. */
  readonly time: string;
  readonly actor: string;
  /** What was done to the config. */
  readonly changes: readonly Change[];
  /** Set if the commit changed a system's world: its own changes, and any additions between them. They led to `changes`. */
  readonly steps?: readonly CommitStep[];
  /** The users whose password, and the tokens whose secret, was set or removed. */
  readonly credentials?: readonly string[];
  /** Set if the whole config was replaced: the model's name, and how many records of each kind came in. */
  readonly replaced?: { readonly model: string; readonly counts: Readonly<Record<string, number>> };
  /** Set if an export replaced the world: the users whom it alone disables, and so the next export may enable. */
  readonly disabledByExport?: readonly string[];
}

/** A commit's time in Unix seconds. A world's changes use it as their clock, when they are made and when replayed. */
export function commitSeconds({ time }: Pick<Commit, 'time'>): number {
  return Math.floor(Date.parse(time) / 1000);
}

/** A place in the history. Each digest covers the one before it, so equal positions mean equal histories. */
export interface Position {
  readonly revision: number;
  readonly digest: string;
}

/** The one row of `permtree_store`. */
export interface Head extends Position {
  readonly format: number;
  readonly snapshot: Position;
  readonly signingKey: string;
}

/** A commit, with the position after it. */
export interface Logged extends Position {
  readonly commit: Commit;
}

/** Second-factor keys, by user. Undefined for keys that are removed. */
export type Keys = ReadonlyMap<string, string | undefined>;

/** The position before revision 0. */
export const BEFORE_CREATION: Position = { revision: -1, digest: '' };

/** The tables, within one transaction. Whatever is read is checked against its digest. */
export class StoreTables {
  readonly #transaction: Transaction;
  readonly #store: string;

  constructor(transaction: Transaction, store: string) {
    this.#transaction = transaction;
    this.#store = store;
  }

  /** False for an empty database. Throws for another program's, a newer store, or a damaged one. */
  async exist(): Promise<boolean> {
    const names = await this.#transaction.tableNames();
    if (names.length === 0) return false;
    if (!names.some((name) => Object.hasOwn(TABLES, name))) {
      const advice = 'give permtree a file, database or schema of its own';
      throw notAStore(this.#store, `it has another program's tables, such as ${quote(names[0])}; ${advice}`);
    }
    const [{ format = '' } = {}] = await this.#transaction.select(['format'], 'permtree_store');
    this.#parseFormat(format);
    this.#transaction.checkIntegrity?.();
    return true;
  }

  /** Creates the tables. Returns false if another process has created them meanwhile. */
  async create(): Promise<boolean> {
    await this.#transaction.createSchema?.();
    if (await this.exist()) return false;
    for (const [name, columns] of Object.entries(TABLES))
      await this.#transaction.run(`CREATE TABLE ${name} (${columns})`);
    await this.#transaction.run('CREATE INDEX permtree_credentials_revision ON permtree_credentials (revision)');
    await this.#transaction.ensureReplicaIdentity?.(Object.keys(TABLES), true);
    const key = randomBytes(32).toString('hex');
    await this.#transaction.run("INSERT INTO permtree_store VALUES ($1, -1, '', -1, '', $2)", BASE_FORMAT, key);
    return true;
  }

  /** Must precede a transaction's first change to an existing store. Migrates format 1, of which format 2 is a superset. */
  async prepareToChange(): Promise<void> {
    await this.#transaction.ensureReplicaIdentity?.(Object.keys(TABLES), false);
    await this.#raiseFormat(BASE_FORMAT);
  }

  /** Runs the application's own SQL in this transaction. */
  runAlongside(use: (client: SqlClient) => unknown): Promise<void> {
    if (this.#transaction.runAlongside) return this.#transaction.runAlongside(use);
    const message = `'alongside' needs PostgreSQL, and the store ${this.#store} is in SQLite`;
    throw new PermtreeError('invalid-argument', message);
  }

  async head(): Promise<Head> {
    const columns = ['format', 'revision', 'digest', 'snapshot_revision', 'snapshot_digest', 'signing_key'] as const;
    const [row, extra] = await this.#transaction.select(columns, 'permtree_store');
    if (!row || extra) throw this.corrupt('permtree_store must have one row');
    const format = this.#parseFormat(row.format);
    const snapshot = { revision: Number(row.snapshot_revision), digest: row.snapshot_digest };
    const head = { format, revision: Number(row.revision), digest: row.digest, snapshot, signingKey: row.signing_key };
    const sound = Number.isSafeInteger(head.revision) && Number.isSafeInteger(snapshot.revision);
    if (!sound || !/^[\da-f]{64}$/.test(head.signingKey)) throw this.corrupt('permtree_store is garbled');
    return head;
  }

  /** The position that the log has for `revision`, if it reaches that far. */
  async positionAt(revision: number): Promise<Position | undefined> {
    const [row] = await this.#transaction.select(['digest'], 'permtree_log WHERE revision = $1', revision);
    return row && { revision, digest: row.digest };
  }

  /** The commits that follow `from`, up to revision `to`. */
  async commitsAfter(from: Position, to: number): Promise<Logged[]> {
    const rest = 'permtree_log WHERE revision > $1 AND revision <= $2 ORDER BY revision';
    const rows = await this.#transaction.select(['body', 'digest'], rest, from.revision, to);
    const commits: Logged[] = [];
    for (let revision = from.revision + 1, digest = from.digest; revision <= to; revision++) {
      const row = rows[commits.length];
      digest = sha256([digest, row?.body ?? '']);
      if (row?.digest !== digest) throw this.corrupt(`revision ${revision} is missing from its log, or was altered`);
      commits.push({ revision, digest, commit: JSON.parse(row.body) });
    }
    return commits;
  }

  /** Every commit up to revision `to`, read a page at a time. */
  async *history(to: number): AsyncIterable<Commit> {
    for (let from = BEFORE_CREATION; from.revision < to; ) {
      for (const logged of await this.commitsAfter(from, Math.min(to, from.revision + COMMITS_IN_PAGE))) {
        yield logged.commit;
        from = logged;
      }
    }
  }

  /** Logs `commit`, which follows `last`, and makes it the head. */
  async append(last: Position, commit: Commit): Promise<Logged> {
    const { revision } = commit;
    const body = JSON.stringify(commit);
    const digest = sha256([last.digest, body]);
    await this.#transaction.run('INSERT INTO permtree_log VALUES ($1, $2, $3)', revision, body, digest);
    await this.#transaction.run('UPDATE permtree_store SET revision = $1, digest = $2', revision, digest);
    await this.#transaction.notify?.();
    return { revision, digest, commit };
  }

  async snapshot({ revision, digest }: Position): Promise<string[]> {
    const parts: string[] = [];
    for (;;) {
      const [row] = await this.#transaction.select(['body'], 'permtree_snapshot WHERE part = $1', parts.length);
      if (!row) break;
      parts.push(row.body);
    }
    if (sha256([`${revision}`, ...parts]) !== digest) throw this.corrupt('its snapshot does not match its checksum');
    return parts;
  }

  /** Replaces the snapshot. `progress` is called with the share of the parts that is written. */
  async putSnapshot(revision: number, parts: readonly string[], progress?: (share: number) => void): Promise<void> {
    await this.#transaction.run('DELETE FROM permtree_snapshot');
    for (const [part, body] of parts.entries()) {
      await this.#transaction.run('INSERT INTO permtree_snapshot VALUES ($1, $2)', part, body);
      progress?.((part + 1) / parts.length);
    }
    const update = 'UPDATE permtree_store SET snapshot_revision = $1, snapshot_digest = $2';
    await this.#transaction.run(update, revision, sha256([`${revision}`, ...parts]));
  }

  /** The current hashes that were set in the revisions after `after` up to `upTo`, and all keys set after `after`. */
  async credentialsAfter(after: number, upTo: number): Promise<{ hashes: Map<string, string>; keys: Keys }> {
    const rest = 'permtree_credentials WHERE revision > $1 AND (revision <= $2 OR subject LIKE $3)';
    const rows = await this.#transaction.select(['subject', 'hash', 'digest'], rest, after, upTo, `%${KEYS}`);
    const [hashes, keys] = [new Map<string, string>(), new Map<string, string>()];
    for (const { subject, hash, digest } of rows) {
      if (sha256([subject, hash]) !== digest)
        throw this.corrupt(`the credential of ${quote(subject)} does not match its checksum`);
      if (subject.endsWith(KEYS)) keys.set(subject.slice(0, -KEYS.length), JSON.parse(hash));
      else hashes.set(subject, hash);
    }
    return { hashes, keys };
  }

  async putKeys(keys: Keys, revision: number): Promise<void> {
    for (const [user, value] of keys) await this.putHash(user + KEYS, value && JSON.stringify(value), revision);
    if ([...keys.values()].some(Boolean)) await this.#raiseFormat(KEYS_FORMAT);
  }

  /** Makes `keys` the only keys. Unchanged ones keep their revision, because followers find keys by revision. */
  async replaceKeys(keys: Keys, revision: number): Promise<void> {
    const { keys: present } = await this.credentialsAfter(-1, -1);
    const differing = [...present.keys(), ...keys.keys()].filter((user) => present.get(user) !== keys.get(user));
    await this.putKeys(new Map(differing.map((user) => [user, keys.get(user)])), revision);
  }

  /** Sets the hash of a user or token, or removes it if `hash` is undefined. */
  async putHash(subject: string, hash: string | undefined, revision: number): Promise<void> {
    await this.#transaction.run('DELETE FROM permtree_credentials WHERE subject = $1', subject);
    if (hash === undefined) return;
    const insert = 'INSERT INTO permtree_credentials VALUES ($1, $2, $3, $4)';
    await this.#transaction.run(insert, subject, hash, revision, sha256([subject, hash]));
  }

  corrupt(cause: string): PermtreeError {
    return corrupt(this.#store, cause);
  }

  async #raiseFormat(format: number): Promise<void> {
    await this.#transaction.run('UPDATE permtree_store SET format = $1 WHERE format < $1', format);
  }

  #parseFormat(text: string): number {
    const format = Number(text);
    if (/^[1-9]\d*$/.test(text) && format <= NEWEST_FORMAT) return format;
    if (!(format > NEWEST_FORMAT)) throw this.corrupt('it states no format');
    const message = `the store ${this.#store} has format ${format}, and was left untouched: this release reads formats up to ${NEWEST_FORMAT}; upgrade permtree`;
    throw new PermtreeError('newer-store', message);
  }
}

/** Line feeds separate the texts, which hold none. */
function sha256(texts: readonly string[]): string {
  const hash = createHash('sha256');
  for (const text of texts) hash.update(text).update('\n');
  return hash.digest('hex');
}
