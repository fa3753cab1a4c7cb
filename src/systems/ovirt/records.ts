import { type Entry, EVERYONE } from '../../core/index.js';
import { Tables } from '../../system-api/tables.js';
import { Hierarchy } from './hierarchy.js';
import { Identities } from './identities.js';
import { objectPath } from './paths.js';
import { PREDEFINED_ROLES, type RoleDefinition } from './predefined-roles.js';
import { type CustomRole, EVERYONE_GROUP, type OvirtUser, type Permission, permissionKey } from './world.js';

/** The tables of an oVirt world. */
export class Records extends Tables {
  readonly hierarchy = this.customTable(Hierarchy);

  /** Their groups are sorted. `groups` and those lists leave out Everyone. */
  readonly users = this.table<string, Required<OvirtUser>>();
  readonly usersByGroup = this.users.index(({ groups }) => groups);
  readonly groups = this.table<string, string>();
  /** The custom ones. */
  readonly roles = this.table<string, CustomRole>();
  readonly identities = this.customTable(Identities);

  /** By `permissionKey`. */
  readonly permissions = this.table<string, Permission>();
  readonly permissionsByObject = this.permissions.index(({ object }) => [object]);
  readonly permissionsByPrincipal = this.permissions.index(({ principal }) => [principal]);
  readonly permissionsByRole = this.permissions.index(({ role }) => [role]);

  /** Predefined or custom. A role that only a document's additions have is undefined. */
  role(name: string): RoleDefinition | undefined {
    return PREDEFINED_ROLES.get(name) ?? this.roles.get(name);
  }

  /** The engine's subject for a principal, if there is one of that name. */
  findSubject(principal: string): string | undefined {
    if (principal === EVERYONE_GROUP) return EVERYONE;
    if (this.users.has(principal)) return principal;
    return this.groups.has(principal) ? `@${principal}` : undefined;
  }

  /** The entry that stands for `permission`, whether or not the engine has it. */
  toEntry({ principal, role, object }: Permission): Entry {
    return { path: objectPath(object), subject: this.findSubject(principal) ?? principal, role };
  }

  /** Whether the engine has the entry for `permission`. A document's additions can give one that no table has. */
  holds(permission: Permission): boolean {
    const { path, subject, role } = this.toEntry(permission);
    return this.view.entries.has(path, subject, role);
  }

  /** Repeating one changes nothing, not even its UUID. */
  addPermission({ principal, role, object, uuid }: Permission): void {
    const key = permissionKey({ principal, role, object });
    if (!this.permissions.has(key)) this.permissions.set(key, { principal, role, object, ...(uuid && { uuid }) });
  }
}
