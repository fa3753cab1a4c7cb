// A world's records by name, with the indexes that let a change find what it touches.

import { Journal } from '../../base/journal.js';
import { Index } from '../../system-api/undoable.js';
import { aclsOf } from './host-acl.js';
import { filedIn, Table } from './indexed-table.js';
import { VmPaths } from './vm-paths.js';
import {
  type NamedPolicy,
  type Role,
  rolesOf,
  type Settings,
  type Token,
  type User,
  usersOf,
  type Vm,
} from './world.js';

const SECTIONS = ['hosts', 'roles', 'users', 'vms', 'policies', 'tokens'] as const;

/** Some records' names, by section. */
export type Keys = Readonly<Record<(typeof SECTIONS)[number], Set<string>>>;

/** A world whose records are well formed. */
export class Records {
  readonly journal = new Journal();

  readonly usersByRole = this.#index();
  /** By the hosts that their ACLs list. Those who have all or list none are under `''`. */
  readonly usersByHost = this.#index();
  readonly usersByAcl = this.#index();
  readonly vmsByHost = this.#index();
  readonly vmsByUser = this.#index();
  readonly ownerlessByHost = this.#index();
  readonly policiesByUser = this.#index();
  readonly policiesByRole = this.#index();
  readonly tokensByUser = this.#index();
  readonly frozenByUser = this.#index();
  readonly vmPaths = new VmPaths(this.journal);

  readonly hosts = new Table<string>(this.journal);
  readonly roles = new Table<Role>(this.journal);
  readonly users = new Table<User>(
    this.journal,
    filedIn(this.usersByRole, rolesOf),
    filedIn(this.usersByHost, ({ hosts }) => (hosts === 'all' || !hosts?.length ? [''] : hosts)),
    filedIn(this.usersByAcl, aclsOf),
  );
  readonly vms = new Table<Vm>(
    this.journal,
    (_, vm, present) => this.vmPaths.put(vm, present),
    filedIn(this.vmsByHost, ({ host }) => [host]),
    filedIn(this.vmsByUser, usersOf),
    filedIn(this.ownerlessByHost, ({ host, owner }) => (owner === undefined ? [host] : [])),
  );
  readonly policies = new Table<NamedPolicy>(
    this.journal,
    filedIn(this.policiesByUser, ({ users = [] }) => users),
    filedIn(this.policiesByRole, ({ roles = [] }) => roles),
  );
  readonly tokens = new Table<Token>(
    this.journal,
    filedIn(this.tokensByUser, ({ user }) => [user]),
    filedIn(this.frozenByUser, ({ user, snapshot }) => (snapshot ? [user] : [])),
  );

  #settings: Settings = {};
  #settingsBefore = this.#settings;

  get settings(): Settings {
    return this.#settings;
  }

  set settings(settings: Settings) {
    const before = this.#settings;
    this.journal.record(() => (this.#settings = before));
    this.#settings = settings;
  }

  get areSettingsEdited(): boolean {
    return this.#settings !== this.#settingsBefore;
  }

  /** Those that are attached to `user`, or to a role of theirs. */
  policiesOf(user: User): NamedPolicy[] {
    const ofRoles = rolesOf(user).flatMap((role) => [...this.policiesByRole.get(role)]);
    return this.policies.values(new Set([...this.policiesByUser.get(user.name), ...ofRoles]));
  }

  keys(): Keys {
    return this.#keysBy((table) => table.keys());
  }

  /** Of the records that the present batch has added, replaced or removed. */
  edited(): Keys {
    return this.#keysBy((table) => table.edits.keys());
  }

  /** Runs `edit` as the present batch. The journal must be recording. */
  batch(edit: () => void): void {
    this.#settingsBefore = this.#settings;
    try {
      edit();
    } finally {
      for (const section of SECTIONS) this[section].edits.clear();
    }
  }

  /** What `observe` sees in the world that the present batch found. */
  beforeBatch<T>(observe: () => T): T {
    this.journal.begin();
    try {
      this.settings = this.#settingsBefore;
      for (const section of SECTIONS) this[section].rewind();
      return observe();
    } finally {
      this.journal.rollBack();
    }
  }

  #keysBy(namesIn: (table: Records[keyof Keys]) => Iterable<string>): Keys {
    return Object.fromEntries(SECTIONS.map((section) => [section, new Set(namesIn(this[section]))])) as Keys;
  }

  #index(): Index<string, string> {
    return new Index(this.journal);
  }
}
