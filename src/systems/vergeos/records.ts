import { Journal } from '../../base/journal.js';
import { Engine, type EngineView, viewOf } from '../../core/index.js';
import { applyDerived } from '../../system-api/world-change.js';
import { type Account, Accounts, tableOf } from './accounts.js';
import { Memberships } from './memberships.js';
import { type Level, vergeos } from './model.js';
import { Permissions } from './permissions.js';
import { Rows } from './rows.js';
import { pathOf } from './scope.js';
import type { Group, StoredPermission, User } from './world.js';

/**
 * Who changes a cloud. A `program` is taken at its word: it gives keys where an `operator` may give names, no key is
 * made up for it, and it may lock the root account out.
 */
export type Keeper = 'operator' | 'program';

/** One cloud: its engine, and beside it all that an engine has no place for. */
export class Records {
  readonly engine: Engine<Level> = new Engine(vergeos);
  readonly journal = new Journal();
  readonly accounts = new Accounts(this.journal);
  readonly memberships = new Memberships(this.engine, this.journal);
  readonly permissions = new Permissions(this.engine, this.journal);
  readonly rows = new Rows(this.journal);
  readonly keeper: Keeper;
  #root: string | undefined;

  constructor(keeper: Keeper) {
    this.keeper = keeper;
  }

  get view(): EngineView {
    return viewOf(this.engine);
  }

  /** The root account's name, if it is known. */
  get root(): string | undefined {
    return this.#root;
  }

  set root(name: string | undefined) {
    const before = this.#root;
    this.journal.record(() => {
      this.#root = before;
    });
    this.#root = name;
  }

  putUser({ name, enabled = true, id, identity, type, notRoot }: User): void {
    applyDerived(this.engine, [{ op: 'addUser', id: name, enabled }]);
    this.#enrol(name, { id, identity, type, notRoot });
  }

  /** Without its members. */
  putGroup({ name, enabled = true, id, identity }: Group): void {
    applyDerived(this.engine, [{ op: 'addGroup', id: name }]);
    this.#enrol(`@${name}`, { id, identity });
    this.memberships.setEnabled(name, enabled);
  }

  putPermission({ to, on, levels, keys }: StoredPermission): void {
    this.permissions.grant(to, pathOf(on), levels, keys);
    this.rows.note(on);
  }

  /** Forgets the object at `path`, and every permission on it. */
  dropRow(path: string): void {
    this.permissions.revokeAllOn(path);
    this.rows.remove(path);
  }

  #enrol(subject: string, account: Account): void {
    this.accounts.add(subject, account);
    if (account.id !== undefined) this.rows.note({ type: tableOf(subject), id: account.id });
  }
}
