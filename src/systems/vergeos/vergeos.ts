import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { flag, shapeCheck, text } from '../../base/shape.js';
import { conflict, type Engine } from '../../core/index.js';
import type { CloudChange } from './changes/change.js';
import { complete } from './changes/operations.js';
import { open } from './installation.js';
import { LEVELS, type Level } from './model.js';
import { type Id, pathToCheck, type Scope } from './scope.js';
import { Tenants } from './tenants.js';
import {
  checkGroup,
  checkNewUser,
  checkPermission,
  type Group,
  type NewUser,
  type Permission,
  type World,
} from './world.js';

const checkSwitch = shapeCheck('invalid-argument', { subject: text, enabled: flag });
const checkMembership = shapeCheck('invalid-argument', { group: text, member: text });

/** One VergeOS cloud. Each method that changes it does so wholly, or throws and changes nothing. */
export class VergeOS {
  /** Gives every answer, on the paths of {@link pathOf}. It is read-only: its `apply` throws. */
  readonly engine: Engine<Level>;
  readonly #installation: ReturnType<typeof open>;
  readonly #tenants = new Tenants<VergeOS>();

  /** A cloud as it stands, with the permissions in `world` and no others. */
  constructor(world: World = {}) {
    this.#installation = open(world);
    this.#installation.records.isLiteral = true;
    this.engine = this.#installation.engine;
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
    return this.#installation.records.root;
  }

  /** Whether `user` has `level` on all of `scope`. To create an object, ask about its type. */
  can(user: string, level: Level, scope: Scope): boolean {
    return this.engine.can(user, pathToCheck(scope), level);
  }

  /** The levels for which `can` is true, from `list` to `delete`. */
  levels(user: string, scope: Scope): Level[] {
    return LEVELS.filter((level) => this.can(user, level, scope));
  }

  /** The engine's path for a scope: `/`, `/TYPE` or `/TYPE/ID`. One that names nothing gets a path that is refused. */
  pathOf(scope: Scope): string {
    return pathToCheck(scope);
  }

  /** Adds levels to those already given on the scope. As in VergeOS, `read` also sets `list`. */
  grant(permission: Permission): void {
    this.#permit('grant', permission);
  }

  /** Takes back levels that were given on exactly this scope. A broader permission still counts. */
  revoke(permission: Permission): void {
    this.#permit('revoke', permission);
  }

  /** Creates a user with the default permissions of their type, which can then be revoked like any others. */
  addUser(user: NewUser): void {
    checkNewUser(user);
    this.#change({ op: 'addUser', ...user });
  }

  /** The user keeps their id, groups and permissions, and the root account stays the root account. */
  renameUser(name: string, newName: string): void {
    this.#change({ op: 'renameUser', name, newName });
  }

  /** Deletes a user, their permissions and memberships, and all permissions on their record. */
  removeUser(name: string): void {
    if (this.root === undefined) {
      throw conflict(`${quote(name)} may be the root account; give the cloud's 'root' to delete users`);
    }
    this.#change({ op: 'removeUser', name });
  }

  /** Creates a group, which starts with no permissions. */
  addGroup(group: Group): void {
    checkGroup(group);
    this.#change({ op: 'addGroup', ...group });
  }

  /** Deletes a group, its permissions and memberships, and all permissions on its record. */
  removeGroup(name: string): void {
    this.#change({ op: 'removeGroup', name });
  }

  /** Puts a user or `@group` in a group. */
  addMember(group: string, member: string): void {
    checkMembership({ group, member });
    this.#change({ op: 'join', group, member });
  }

  /** Takes a user or `@group` out of a group. */
  removeMember(group: string, member: string): void {
    checkMembership({ group, member });
    this.#change({ op: 'leave', group, member });
  }

  /** Enables or disables a user or `@group`, which keeps its permissions and memberships. */
  setEnabled(subject: string, enabled: boolean): void {
    checkSwitch({ subject, enabled });
    this.#change({ op: 'setEnabled', subject, enabled });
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
    this.#change({ op: 'removeRow', on: { type: 'tenants', id } });
    this.#tenants.remove(id);
  }

  #permit(op: 'grant' | 'revoke', permission: Permission): void {
    checkPermission(permission);
    this.#change({ op, to: permission.to, on: permission.on, levels: permission.levels });
  }

  #change(change: CloudChange): void {
    this.#installation.apply([complete(change)]);
  }
}
