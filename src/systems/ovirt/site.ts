import { Journal } from '../../base/journal.js';
import { byBytes, sorted } from '../../base/order.js';
import { through, type Work } from '../../base/work.js';
import { type Engine, type EngineView, type Entry, loadingEngine, viewOf } from '../../core/index.js';
import { UndoableMap } from '../../system-api/undoable.js';
import type { ActionGroup } from './action-groups.js';
import { Hierarchy } from './hierarchy.js';
import { Identities } from './identities.js';
import { ovirt } from './model.js';
import { isManaged } from './object-types.js';
import { SYSTEM } from './paths.js';
import { Permissions } from './permissions.js';
import { PREDEFINED_ROLES, type RoleDefinition } from './predefined-roles.js';
import { subjectOf, translating } from './translate.js';
import { type CustomRole, checkingWorld, type Permission, type World } from './world.js';

/**
 * A world's records, and the engine that decides by them. Users, groups and memberships are the engine's own records. A
 * program may also change the engine directly, so a permission counts only while the engine has its entry.
 */
export class Site {
  readonly journal: Journal;
  readonly engine: Engine<ActionGroup>;
  readonly hierarchy: Hierarchy;
  readonly identities: Identities;
  readonly permissions: Permissions;
  readonly customRoles: UndoableMap<string, CustomRole>;

  private constructor(journal: Journal, engine: Engine<ActionGroup>, hierarchy: Hierarchy, identities: Identities) {
    this.journal = journal;
    this.engine = engine;
    this.hierarchy = hierarchy;
    this.identities = identities;
    this.permissions = new Permissions(journal);
    this.customRoles = new UndoableMap(journal);
  }

  /** Throws if oVirt could not hold `given`. It keeps no reference to it. */
  static *loading(given: World): Work<Site> {
    const world = yield* checkingWorld(given);
    const journal = new Journal();
    const hierarchy = yield* Hierarchy.loading(world.objects, journal);
    const identities = yield* Identities.loading(world, journal);
    const engine = yield* loadingEngine(ovirt, yield* translating(world, hierarchy, identities));
    const site = new Site(journal, engine, hierarchy, identities);
    yield* through(world.permissions, (permission) => site.permissions.add(permission));
    for (const [name, role] of Object.entries(world.roles)) site.customRoles.set(name, copyOf(role));
    return site;
  }

  get view(): EngineView {
    return viewOf(this.engine);
  }

  /** Undefined for one that was added through the engine, which has no type. */
  role(name: string): RoleDefinition | undefined {
    return PREDEFINED_ROLES.get(name) ?? this.customRoles.get(name);
  }

  /** The entry that stands for `permission`, whether or not the engine has it. */
  entryOf({ principal, role, object }: Permission): Entry {
    const { users, groups } = this.view;
    return { path: this.hierarchy.pathOf(object), subject: subjectOf(principal, users, groups) ?? principal, role };
  }

  /** Whether the engine has the entry for `permission`. */
  holds(permission: Permission): boolean {
    const { path, subject, role } = this.entryOf(permission);
    return this.view.entries.has(path, subject, role);
  }

  /** The permissions that count, and those on an object that oVirt does not manage, which have no entry. */
  currentPermissions(): Permission[] {
    const { users, groups } = this.view;
    return this.permissions.all().filter((permission) => {
      const { principal, role, object } = permission;
      if (!this.role(role) || subjectOf(principal, users, groups) === undefined) return false;
      return this.holds(permission) || !isManaged(this.hierarchy.require(object).type);
    });
  }

  groupsOf(user: string): string[] {
    return sorted((this.view.subjects.get(user)?.groups ?? []).map(({ name }) => name.slice(1)));
  }

  /** Sorted throughout, so that equal worlds give equal JSON. */
  toWorld(): Required<World> {
    const { users, groups } = this.view;
    const existing = { user: users, group: groups, role: { has: (id: string) => this.role(id) !== undefined } };
    return {
      objects: this.hierarchy
        .all()
        .filter(({ id, name }) => id !== SYSTEM || name)
        .map(({ type, id, name, parents, notParents }) => ({
          type,
          id,
          ...(name && { name }),
          parents: [...parents],
          ...(notParents.length > 0 && { notParents: [...notParents] }),
        })),
      groups: sorted(groups.ids()),
      users: sorted(users.ids()).map((id) => ({ id, groups: this.groupsOf(id) })),
      roles: Object.fromEntries(
        [...this.customRoles].sort(([a], [b]) => byBytes(a, b)).map(([name, role]) => [name, copyOf(role)]),
      ),
      permissions: this.currentPermissions().map((permission) => ({ ...permission })),
      identities: this.identities.telling().filter(({ kind, id }) => existing[kind].has(id)),
    };
  }
}

function copyOf({ type, actionGroups, asStored }: CustomRole): CustomRole {
  return { type, actionGroups: [...actionGroups], ...(asStored && { asStored }) };
}
