import { PermtreeError, within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { flag, shapeCheck, text } from '../../base/shape.js';
import { conflict, requireRecord } from '../../engine/changes/require.js';
import { Engine, stateOf } from '../../engine.js';
import { eachRecord } from '../records.js';
import { applyAsOne, type Changes, grantDefaults, permissionChanges, renameChanges, revokeAllOn } from './changes.js';
import { Memberships } from './memberships.js';
import { LEVELS, type Level, vergeos } from './model.js';
import { RecordIds } from './record-ids.js';
import { checkedPathOf, type Id, type Scope } from './scope.js';
import { Tenants } from './tenants.js';
import {
  checkGroup,
  checkNewUser,
  checkUser,
  checkWorld,
  type Group,
  type NewUser,
  type Permission,
  type User,
  type World,
} from './world.js';

const checkSwitch = shapeCheck('invalid-argument', { subject: text, enabled: flag });
const checkMembership = shapeCheck('invalid-argument', { group: text, member: text });

/** One VergeOS cloud. Each method that changes it does so wholly, or throws and changes nothing. */
export class VergeOS {
  /** Gives every answer, on the paths of {@link pathOf}. Changes applied to it pass by the cloud's own rules. */
  readonly engine: Engine<Level> = new Engine(vergeos);
  readonly #memberships = new Memberships(this.engine);
  readonly #userIds = new RecordIds();
  readonly #groupIds = new RecordIds();
  readonly #tenants = new Tenants<VergeOS>();
  #root: string | undefined;

  /** A cloud as it stands, with the permissions in `world` and no others. */
  constructor(world: World = {}) {
    within('world', () => checkWorld(world));
    const { root, users = [], groups = [], permissions = [] } = world;
    eachRecord('users', users, (user) => {
      checkUser(user);
      this.#putUser(user, []);
    });
    // Members come after all groups, because a group may list one that follows it.
    eachRecord('groups', groups, (group) => {
      checkGroup(group);
      this.addGroup({ ...group, members: [] });
    });
    eachRecord('groups', groups, ({ name, members = [] }) => this.#memberships.change('addMember', name, members));
    eachRecord('permissions', permissions, (permission) => this.grant(permission));
    if (root !== undefined) requireRecord(stateOf(this.engine).users, 'user', root);
    this.#root = root;
  }

  /** A new cloud. Its one user is the root account, which has id 1 and every level on the cloud. */
  static install(root = 'admin'): VergeOS {
    return new VergeOS({
      root,
      users: [{ name: root, id: 1 }],
      permissions: [{ to: root, on: 'cloud', levels: LEVELS }],
    });
  }

  /** The root account's name, if it is known. */
  get root(): string | undefined {
    return this.#root;
  }

  /** Whether `user` has `level` on all of `scope`. To create an object, ask about its type. */
  can(user: string, level: Level, scope: Scope): boolean {
    return this.engine.can(user, checkedPathOf(scope), level);
  }

  /** The levels for which `can` is true, from `list` to `delete`. */
  levels(user: string, scope: Scope): Level[] {
    return LEVELS.filter((level) => this.can(user, level, scope));
  }

  /** The engine's path for a scope: `/`, `/TYPE` or `/TYPE/ID`. One that names nothing gets a path that is refused. */
  pathOf(scope: Scope): string {
    return checkedPathOf(scope);
  }

  /** Adds levels to those already given on the scope. */
  grant(permission: Permission): void {
    applyAsOne(this.engine, permissionChanges('grant', permission));
  }

  /** Takes back levels that were given on exactly this scope. A broader permission still counts. */
  revoke(permission: Permission): void {
    applyAsOne(this.engine, permissionChanges('revoke', permission));
  }

  /** Creates a user with the default permissions of their type, which can then be revoked like any others. */
  addUser(user: NewUser): void {
    checkNewUser(user);
    this.#putUser(user, grantDefaults(user));
  }

  /** The user keeps their id, groups and permissions, and the root account stays the root account. */
  renameUser(name: string, newName: string): void {
    applyAsOne(this.engine, renameChanges(this.engine, name, newName));
    const id = this.#userIds.of(name);
    this.#userIds.set(name, undefined);
    this.#userIds.set(newName, id);
    this.#memberships.renamed(name, newName);
    if (this.#root === name) this.#root = newName;
  }

  /** Deletes a user, their permissions and memberships, and all permissions on their record. */
  removeUser(name: string): void {
    if (this.#root === undefined) {
      throw conflict(`${quote(name)} may be the root account; give the cloud's 'root' to delete users`);
    }
    if (name === this.#root) throw conflict(`${quote(name)} is the root account and cannot be deleted`);
    const revokes = revokeAllOn(this.engine, 'users', this.#userIds.of(name));
    applyAsOne(this.engine, [...revokes, { op: 'removeUser', id: name }]);
    this.#userIds.set(name, undefined);
    this.#memberships.removed(name);
  }

  /** Creates a group, which starts with no permissions. */
  addGroup(group: Group): void {
    checkGroup(group);
    const { name, id, enabled = true, members = [] } = group;
    this.#groupIds.requireFree(id);
    this.#memberships.require(members);
    applyAsOne(this.engine, [{ op: 'addGroup', id: name, members: enabled ? members : [] }]);
    this.#groupIds.set(name, id);
    this.#memberships.added(name, enabled, members);
  }

  /** Deletes a group, its permissions and memberships, and all permissions on its record. */
  removeGroup(name: string): void {
    const revokes = revokeAllOn(this.engine, 'groups', this.#groupIds.of(name));
    applyAsOne(this.engine, [...revokes, { op: 'removeGroup', id: name }]);
    this.#groupIds.set(name, undefined);
    this.#memberships.removed(`@${name}`);
  }

  /** Puts a user or `@group` in a group. */
  addMember(group: string, member: string): void {
    checkMembership({ group, member });
    this.#memberships.change('addMember', group, [member]);
  }

  /** Takes a user or `@group` out of a group. */
  removeMember(group: string, member: string): void {
    checkMembership({ group, member });
    this.#memberships.change('removeMember', group, [member]);
  }

  /** Enables or disables a user or `@group`, which keeps its permissions and memberships. */
  setEnabled(subject: string, enabled: boolean): void {
    checkSwitch({ subject, enabled });
    if (subject.startsWith('@')) this.#memberships.setEnabled(subject.slice(1), enabled);
    else applyAsOne(this.engine, [{ op: 'updateUser', id: subject, enabled }]);
  }

  /** Makes `cloud`, by default a new one, the inside of the tenant `id`, and returns it. No permission crosses over. */
  addTenant(id: Id, cloud: VergeOS = VergeOS.install()): VergeOS {
    if (!(cloud instanceof VergeOS))
      throw new PermtreeError('invalid-argument', `expected a cloud, not ${quote(cloud)}`);
    this.#tenants.add(id, cloud, cloud.#tenants);
    return cloud;
  }

  /** The cloud inside a tenant. */
  tenant(id: Id): VergeOS {
    return this.#tenants.require(id).cloud;
  }

  /** Lets go of a tenant's cloud, and deletes all permissions on the tenant's record here. */
  removeTenant(id: Id): void {
    this.#tenants.require(id);
    applyAsOne(this.engine, revokeAllOn(this.engine, 'tenants', id));
    this.#tenants.remove(id);
  }

  #putUser({ name, id, enabled = true }: User, grants: Changes): void {
    this.#userIds.requireFree(id);
    applyAsOne(this.engine, [{ op: 'addUser', id: name, enabled }, ...grants]);
    this.#userIds.set(name, id);
  }
}
