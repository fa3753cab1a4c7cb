import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { invalidName, nameProblem } from '../../core/index.js';
import { alreadyExists } from '../../system-api/records.js';
import { Table } from '../../system-api/tables.js';
import { RULES } from './model.js';
import { type Id, normalId } from './scope.js';
import type { User } from './world.js';

/** A user or a group. */
export interface Account extends Partial<Pick<User, 'id' | 'identity' | 'type' | 'notRoot'>> {
  /** A user's name, or `@` and a group's. */
  readonly subject: string;
  readonly enabled: boolean;
}

/** The cloud's users and groups, by subject. No two share a record or an identity. */
export class Accounts extends Table<string, Account> {
  readonly #byRecord = this.index((account) => (account.id === undefined ? [] : [recordPath(account)]));
  readonly #byIdentity = this.index<Id | undefined>(({ identity }) => (identity === undefined ? [] : [identity]));

  /** The subject whose record is at `path`. */
  at(path: string): string | undefined {
    const [subject] = this.#byRecord.get(path);
    return subject;
  }

  /** The path of the subject's own record, if it has a key. */
  recordOf(subject: string): string | undefined {
    const account = this.get(subject);
    return account && recordPath(account);
  }

  /** Throws at a malformed name, or at a name, key or identity that is taken. */
  add(kind: 'user' | 'group', name: string, fields: Partial<Account>): Account {
    const problem = nameProblem(RULES, kind, name);
    if (problem !== undefined) throw invalidName(kind, name, problem);
    const subject = kind === 'group' ? `@${name}` : name;
    if (this.has(subject)) throw alreadyExists(`${kind} ${quote(name)}`);
    const { id, identity, type, notRoot, enabled = true } = fields;
    const account = {
      subject,
      id: id && normalId(id),
      identity: identity && normalId(identity),
      type,
      notRoot,
      enabled,
    };
    requireUnclaimed(`id ${quote(id)}`, this.#byRecord.get(recordPath(account)));
    requireUnclaimed(`identity ${quote(identity)}`, this.#byIdentity.get(account.identity));
    this.set(subject, account);
    return account;
  }
}

/** Whether `subject` is written as a group. A cloud has no subject `*`. */
export function isGroupSubject(subject: string): boolean {
  return subject.startsWith('@');
}

/** The API's table for the record of `subject`. */
export function tableOf(subject: string): 'users' | 'groups' {
  return isGroupSubject(subject) ? 'groups' : 'users';
}

/** Without a group's `@`. */
export function bareName(subject: string): string {
  return isGroupSubject(subject) ? subject.slice(1) : subject;
}

function recordPath({ subject, id }: Account): string | undefined {
  return id === undefined ? undefined : `/${tableOf(subject)}/${id}`;
}

function requireUnclaimed(what: string, [holder]: Iterable<string>): void {
  if (holder !== undefined) throw new PermtreeError('already-exists', `${what} belongs to ${quote(bareName(holder))}`);
}
