import { Tables } from '../../system-api/tables.js';
import { type Account, Accounts, tableOf } from './accounts.js';
import { Permissions } from './permissions.js';
import { Rows } from './rows.js';

/** A user or `@group` in a group, which is written without its `@`. */
export interface Membership {
  readonly group: string;
  readonly member: string;
}

/** The tables of one cloud. */
export class Records extends Tables {
  readonly accounts = this.customTable(Accounts);
  /** By `membershipKey`. */
  readonly memberships = this.table<string, Membership>();
  readonly membershipsByGroup = this.memberships.index(({ group }) => [group]);
  readonly membershipsByMember = this.memberships.index(({ member }) => [member]);
  readonly permissions = this.customTable(Permissions);
  readonly rows = new Rows(this.table(), this.table(), this.table());
  /**
   * Set by the class `VergeOS`, whose caller is taken literally: it gives keys and never names, no key is chosen for its
   * groups, and it may lock the root account out.
   */
  isLiteral = false;
  readonly #root = this.table<'root', string | undefined>();

  /** The root account's name, if it is known. */
  get root(): string | undefined {
    return this.#root.get('root');
  }

  set root(name: string | undefined) {
    this.#root.set('root', name);
  }

  /** Adds a user or group, and reserves its key. */
  addAccount(kind: 'user' | 'group', name: string, fields: Partial<Account>): void {
    const { subject, id } = this.accounts.add(kind, name, fields);
    if (id !== undefined) this.rows.note({ type: tableOf(subject), id });
  }

  /** False only for a group that exists and is disabled. */
  isEnabled(group: string): boolean {
    return this.accounts.get(`@${group}`)?.enabled !== false;
  }

  membersOf(group: string): string[] {
    return this.memberships.values(this.membershipsByGroup.get(group)).map(({ member }) => member);
  }

  /** The groups that list `member` themselves, enabled or not. */
  groupsOf(member: string): string[] {
    return this.memberships.values(this.membershipsByMember.get(member)).map(({ group }) => group);
  }
}

/** What tells one membership from another. No name has a control character. */
export function membershipKey({ group, member }: Membership): string {
  return `${group}\n${member}`;
}
