// The only file that knows the tables. docs/store.md describes them.

import { createHash, randomBytes } from 'node:crypto';
import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import type { Change } from '../core/index.js';
import type { Step } from '../system-api/verbs.js';
import type { SqlClient, Transaction } from './database.js';
import { corrupt, notAStore } from './errors.js';
import { FIRST_FORMAT, FORMAT } from './format-version.js';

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
  readonly steps?: readonly Step[];
  /** The users whose password, and the tokens whose secret, was set or removed. */
  readonly credentials?: readonly string[];
  /** Set if the whole config was replaced: the model's name, and how many records of each kind came in. */
  readonly replaced?: { readonly model: string; readonly counts: Readonly<Record<string, number>> };
  /** Set if an export replaced the world: the users whom it alone disables, and so the next export may enable. */
  readonly disabledByExport?: readonly string[];
}

/** The time that a world's changes go by, both when they are made and when they are replayed. */
export function secondsOf({ time }: Pick<Commit, 'time'>): number {
  return Math.floor(Date.parse(time) / 1000);
}

/** A place in the history. Each digest covers the one before it, so equal positions mean equal histories. */
export interface Position {
  readonly revision: number;
  readonly digest: string;
}

export interface Head extends Position {
  readonly snapshot: Position;
  readonly signingKey: string;
}

export interface Logged extends Position {
  readonly commit: Commit;
}

/** Second-factor keys, by user. Undefined for keys that are removed. */
export type Keys = ReadonlyMap<string, string | undefined>;

export const BEFORE_CREATION: Position = { revision: -1, digest: '' };

/** The tables, within one transaction. All that is read is verified. */
export class Tables {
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
    this.#requireFormat(format);
    await this.#transaction.checkIntegrity();
    return true;
  }

  /** False if another process has made them meanwhile. */
  async create(): Promise<boolean> {
    await this.#transaction.prepareToCreate?.();
    if (await this.exist()) return false;
    for (const [name, columns] of Object.entries(TABLES))
      await this.#transaction.run(`CREATE TABLE ${name} (${columns})`);
    await this.#transaction.run('CREATE INDEX permtree_credentials_revision ON permtree_credentials (revision)');
    await this.#transaction.identifyRows?.(Object.keys(TABLES), 'creation');
    const key = randomBytes(32).toString('hex');
    await this.#transaction.run("INSERT INTO permtree_store VALUES ($1, -1, '', -1, '', $2)", FIRST_FORMAT, key);
    return true;
  }

  /** Comes before a transaction's first change to an existing store. */
  async prepareToChange(): Promise<void> {
    await this.#transaction.identifyRows?.(Object.keys(TABLES), 'change');
  }

  async raiseFormat(least: number): Promise<void> {
    if (least > 1) await this.#transaction.run('UPDATE permtree_store SET format = $1 WHERE format < $1', least);
  }

  /** Runs the application's own SQL in this transaction. */
  lend(use: (client: SqlClient) => unknown): Promise<void> {
    if (this.#transaction.lend) return this.#transaction.lend(use);
    throw new PermtreeError(
      'invalid-argument',
      `'alongside' needs PostgreSQL, and the store ${this.#store} is in SQLite`,
    );
  }

  async head(): Promise<Head> {
    const columns = ['format', 'revision', 'digest', 'snapshot_revision', 'snapshot_digest', 'signing_key'] as const;
    const [row, extra] = await this.#transaction.select(columns, 'permtree_store');
    if (!row || extra) throw this.damage('permtree_store must have one row');
    this.#requireFormat(row.format);
    const snapshot = { revision: Number(row.snapshot_revision), digest: row.snapshot_digest };
    const head = { revision: Number(row.revision), digest: row.digest, snapshot, signingKey: row.signing_key };
    const sound = Number.isSafeInteger(head.revision) && Number.isSafeInteger(snapshot.revision);
    if (!sound || !/^[\da-f]{64}$/.test(head.signingKey)) throw this.damage('permtree_store is garbled');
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
      digest = digestOf([digest, row?.body ?? '']);
      if (row?.digest !== digest) throw this.damage(`revision ${revision} is missing from its log, or was altered`);
      commits.push({ revision, digest, commit: JSON.parse(row.body) });
    }
    return commits;
  }

  /** Logs `commit`, which follows `last`, and makes it the head. */
  async append(last: Position, commit: Commit): Promise<Logged> {
    const { revision } = commit;
    const body = JSON.stringify(commit);
    const digest = digestOf([last.digest, body]);
    await this.#transaction.run('INSERT INTO permtree_log VALUES ($1, $2, $3)', revision, body, digest);
    await this.#transaction.run('UPDATE permtree_store SET revision = $1, digest = $2', revision, digest);
    await this.#transaction.announce();
    return { revision, digest, commit };
  }

  async snapshot({ revision, digest }: Position): Promise<string[]> {
    const parts: string[] = [];
    for (;;) {
      const [row] = await this.#transaction.select(['body'], 'permtree_snapshot WHERE part = $1', parts.length);
      if (!row) break;
      parts.push(row.body);
    }
    if (digestOf([`${revision}`, ...parts]) !== digest) throw this.damage('its snapshot does not match its checksum');
    return parts;
  }

  /** `progress` is told which share of the parts is written. */
  async putSnapshot(revision: number, parts: readonly string[], progress?: (share: number) => void): Promise<void> {
    await this.#transaction.run('DELETE FROM permtree_snapshot');
    for (const [part, body] of parts.entries()) {
      await this.#transaction.run('INSERT INTO permtree_snapshot VALUES ($1, $2)', part, body);
      progress?.((part + 1) / parts.length);
    }
    const update = 'UPDATE permtree_store SET snapshot_revision = $1, snapshot_digest = $2';
    await this.#transaction.run(update, revision, digestOf([`${revision}`, ...parts]));
  }

  /** The hashes that were set after revision `after`, up to `upTo`, and still stand; and all keys that were set since. */
  async credentialsAfter(after: number, upTo: number): Promise<{ hashes: Map<string, string>; keys: Keys }> {
    const rest = 'permtree_credentials WHERE revision > $1 AND (revision <= $2 OR subject LIKE $3)';
    const rows = await this.#transaction.select(['subject', 'hash', 'digest'], rest, after, upTo, `%${KEYS}`);
    const [hashes, keys] = [new Map<string, string>(), new Map<string, string>()];
    for (const { subject, hash, digest } of rows) {
      if (digestOf([subject, hash]) !== digest)
        throw this.damage(`the credential of ${quote(subject)} does not match its checksum`);
      if (subject.endsWith(KEYS)) keys.set(subject.slice(0, -KEYS.length), JSON.parse(hash));
      else hashes.set(subject, hash);
    }
    return { hashes, keys };
  }

  async putKeys(keys: Keys, revision: number): Promise<void> {
    for (const [user, value] of keys) await this.putHash(user + KEYS, value && JSON.stringify(value), revision);
    if ([...keys.values()].some(Boolean)) await this.raiseFormat(FORMAT);
  }

  /** Makes `keys` the only ones. Those that are there already keep their revision, by which followers find them. */
  async replaceKeys(keys: Keys, revision: number): Promise<void> {
    const { keys: present } = await this.credentialsAfter(-1, -1);
    const differing = [...present.keys(), ...keys.keys()].filter((user) => present.get(user) !== keys.get(user));
    await this.putKeys(new Map(differing.map((user) => [user, keys.get(user)])), revision);
  }

  /** Undefined removes it. */
  async putHash(subject: string, hash: string | undefined, revision: number): Promise<void> {
    await this.#transaction.run('DELETE FROM permtree_credentials WHERE subject = $1', subject);
    if (hash === undefined) return;
    const insert = 'INSERT INTO permtree_credentials VALUES ($1, $2, $3, $4)';
    await this.#transaction.run(insert, subject, hash, revision, digestOf([subject, hash]));
  }

  damage(cause: string): PermtreeError {
    return corrupt(this.#store, cause);
  }

  #requireFormat(format: string): void {
    if (/^[1-9]\d*$/.test(format) && Number(format) <= FORMAT) return;
    if (!(Number(format) > FORMAT)) throw this.damage('it states no format');
    const message = `the store ${this.#store} has format ${Number(format)}, and was left untouched: this release reads formats up to ${FORMAT}; upgrade permtree`;
    throw new PermtreeError('newer-store', message);
  }
}

/** No text that is hashed holds a line feed. */
function digestOf(texts: readonly string[]): string {
  const hash = createHash('sha256');
  for (const text of texts) hash.update(text).update('\n');
  return hash.digest('hex');
}
