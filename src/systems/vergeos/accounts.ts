import { PermtreeError } from '../../base/errors.js';
import type { Journal } from '../../base/journal.js';
import { quote } from '../../base/quote.js';
import { UndoableMap } from '../../system-api/undoable.js';
import { type Id, normalId } from './scope.js';
import type { User } from './world.js';

/** What the engine does not know of a user or group. */
export type Account = Partial<Pick<User, 'id' | 'identity' | 'type' | 'notRoot'>>;

/** The cloud's users and `@groups`. No two share a record or an identity. */
export class Accounts {
  readonly #bySubject: UndoableMap<string, Account>;
  readonly #byRecord: UndoableMap<string, string>;
  readonly #byIdentity: UndoableMap<Id, string>;

  constructor(journal: Journal) {
    this.#bySubject = new UndoableMap(journal);
    this.#byRecord = new UndoableMap(journal);
    this.#byIdentity = new UndoableMap(journal);
  }

  get(subject: string): Account | undefined {
    return this.#bySubject.get(subject);
  }

  subjects(): Iterable<string> {
    return this.#bySubject.keys();
  }

  /** Whose record is at `path`. */
  at(path: string): string | undefined {
    return this.#byRecord.get(path);
  }

  /** The path of the subject's own record, if it has a key. */
  recordOf(subject: string): string | undefined {
    const id = this.get(subject)?.id;
    return id === undefined ? undefined : `/${tableOf(subject)}/${id}`;
  }

  add(subject: string, { id, identity, ...rest }: Account): void {
    // A program may have taken a namesake out of the engine, past the cloud.
    this.remove(subject);
    const account = { id: id && normalId(id), identity: identity && normalId(identity), ...rest };
    if (id) claim(this.#byRecord, `/${tableOf(subject)}/${id}`, subject, `id ${quote(id)}`);
    if (account.identity) claim(this.#byIdentity, account.identity, subject, `identity ${quote(identity)}`);
    this.#bySubject.set(subject, account);
  }

  remove(subject: string): void {
    const [record, identity] = [this.recordOf(subject), this.get(subject)?.identity];
    if (record) this.#byRecord.delete(record);
    if (identity) this.#byIdentity.delete(identity);
    this.#bySubject.delete(subject);
  }
}

export function tableOf(subject: string): 'users' | 'groups' {
  return subject.startsWith('@') ? 'groups' : 'users';
}

/** Without a group's `@`. */
export function bareName(subject: string): string {
  return subject.startsWith('@') ? subject.slice(1) : subject;
}

function claim<K>(holders: Map<K, string>, key: K, subject: string, what: string): void {
  const holder = holders.get(key);
  if (holder !== undefined) throw new PermtreeError('already-exists', `${what} belongs to ${quote(bareName(holder))}`);
  holders.set(key, subject);
}
