import { Tables } from '../../system-api/tables.js';
import { aclLabels } from './host-acl.js';
import { vmPath } from './resources.js';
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

/** The tables that hold the lists of a world. */
export const SECTIONS = ['hosts', 'roles', 'users', 'vms', 'policies', 'tokens'] as const;

/** Some records' names, by table. */
export type Keys = Readonly<Record<(typeof SECTIONS)[number], Set<string>>>;

/** The tables of an OpenIDCS world. Each has its records by name. */
export class Records extends Tables {
  /** It has one record. */
  readonly settingsTable = this.table<'settings', Settings>();
  readonly hosts = this.table<string, string>();
  readonly roles = this.table<string, Role>();

  readonly users = this.table<string, User>();
  readonly usersByRole = this.users.index(rolesOf);
  /** By the hosts that their ACLs list. Those who have all or list none are under `''`. */
  readonly usersByHost = this.users.index(({ hosts }) => (hosts === 'all' || !hosts?.length ? [''] : hosts));
  readonly usersByAcl = this.users.index(aclLabels);

  readonly vms = this.table<string, Vm>();
  readonly vmsByHost = this.vms.index(({ host }) => [host]);
  readonly vmsByUser = this.vms.index(usersOf);
  readonly ownerlessByHost = this.vms.index(({ host, owner }) => (owner === undefined ? [host] : []));
  /** The path for each `vm:NAME`, so that a check builds no string. */
  readonly vmPaths = new Map<string, string>();

  readonly policies = this.table<string, NamedPolicy>();
  readonly policiesByUser = this.policies.index(({ users = [] }) => users);
  readonly policiesByRole = this.policies.index(({ roles = [] }) => roles);

  readonly tokens = this.table<string, Token>();
  readonly tokensByUser = this.tokens.index(({ user }) => [user]);
  readonly frozenByUser = this.tokens.index(({ user, snapshot }) => (snapshot ? [user] : []));

  /** The ids of the engine's policies that come from the translation. */
  readonly derivedPolicies = this.table<string, true>();
  /** The ids of the engine's other policies when `listAddedPolicies` last looked, and how many it counted. */
  addedPolicies = { ids: [] as string[], count: 0 };

  constructor() {
    super();
    this.vms.watch((vm, name, present) => {
      // `join` makes a flat string, which is compared fastest.
      const resource = ['vm', name].join(':');
      if (present) this.vmPaths.set(resource, vmPath(vm));
      else this.vmPaths.delete(resource);
    });
  }

  get settings(): Settings {
    return this.settingsTable.get('settings') ?? {};
  }

  /** Those that are attached to `user`, or to a role of theirs. */
  policiesOf(user: User): NamedPolicy[] {
    const ofRoles = rolesOf(user).flatMap((role) => [...this.policiesByRole.get(role)]);
    return this.policies.values(new Set([...this.policiesByUser.get(user.name), ...ofRoles]));
  }
}
