import { PermtreeError } from '../../base/errors.js';
import { conflict, type Engine } from '../../core/index.js';
import type { Installation } from '../../system-api/installation.js';
import { alreadyExists, givenFields } from '../../system-api/records.js';
import { type Level, LOCKABLE, type Right } from './catalog.js';
import type { OpenNebulaChange } from './changes/change.js';
import { requireMember, requireRule, requireUser } from './changes/edits.js';
import { lockLevel } from './changes/operations.js';
import { checkedResource, checkedUser } from './checks.js';
import { open } from './installation.js';
import { saveWorld } from './load.js';
import { fixedOwnership, octal, rightToChmod } from './mode.js';
import type { OpenNebulaPrivilege } from './model.js';
import type { Records } from './records.js';
import {
  objectPath,
  type RequestOptions,
  requestPath,
  requestPrivilege,
  requestSubject,
  requireArgument,
  type Target,
  targetPath,
} from './request.js';
import { formatRule, parseRule } from './rule.js';
import { formatRuleTable } from './rule-table.js';
import { rightForAction, type VmAction } from './vm-actions.js';
import {
  describeObject,
  identifier,
  type NewResource,
  type ObjectRef,
  type Resource,
  type User,
  type World,
} from './world.js';

const LOCK_EXEMPT: RequestOptions = { lockExempt: true };

/**
 * Decides requests as one zone of OpenNebula does. An unknown user or object is refused.
 *
 * A method that changes something does all of it, or throws and does nothing. Those that take the acting user check
 * that user's rights; the others are for the program that keeps the world.
 */
export class OpenNebula {
  /** Gives every answer, on the paths of {@link pathOf}. It is read-only: its `apply` throws. */
  readonly engine: Engine<OpenNebulaPrivilege>;
  readonly #installation: Installation;
  readonly #zone: Records;

  /** Adds no default rules, and keeps no reference to `world`. */
  constructor(world: World = {}) {
    const installation = open(world);
    this.#installation = installation;
    this.#zone = installation.records;
    this.engine = installation.engine;
  }

  /** Whether `user` has `right` on `target`, and no lock stops it. */
  can(user: number, right: Right, target: Target, options?: RequestOptions): boolean {
    const subject = requestSubject(user);
    const privilege = requestPrivilege(right, options);
    return this.engine.can(subject, requestPath(right, target), privilege);
  }

  /** Whether `user` has the right that `action` needs on the VM. */
  canVm(user: number, action: VmAction, id: number): boolean {
    return this.can(user, rightForAction(action, this.#zone.settings.vmActions), { type: 'VM', id });
  }

  /** `can`, but a refusal throws, in OpenNebula's words. Only administrators learn that a lock is the cause. */
  assert(user: number, right: Right, target: Target, options?: RequestOptions): void {
    if (this.can(user, right, target, options)) return;
    const { type, id } = target;
    if (typeof id !== 'number') throw forbidden(user, `Not authorized to perform ${right} ${type}.`);
    if (this.#administers(user, { type, id })) throw forbidden(user, `${type} is locked. [${id}]`);
    throw forbidden(user, `Not authorized to perform ${right} ${describeObject({ type, id })}.`);
  }

  /** The engine's path for an object, or without an id for a type to CREATE. */
  pathOf(target: Target): string {
    return targetPath(target);
  }

  /** Sets the mode, as `user`. It takes MANAGE, or ADMIN if an ADMIN bit changes. */
  chmod(user: number, target: ObjectRef, mode: string): void {
    requireArgument('the mode', octal, mode);
    const object = this.#existing(target);
    if (fixedOwnership(object.type, object.id)) throw conflict(`the mode of ${describeObject(object)} is fixed`);
    this.assert(user, rightToChmod(object.mode, mode), object);
    if (!this.#zone.settings.enableOther && mode[2] !== object.mode[2] && !this.#administers(user, object)) {
      throw forbidden(user, `Only administrators may change the 'other' permissions of ${describeObject(object)}.`);
    }
    this.#change({ op: 'chmod', object: objectPath(object), mode });
  }

  /** Locks an object, as `user`, or replaces its lock. `ALL` is `USE`. */
  lock(user: number, target: ObjectRef, level: Level | 'ALL' = 'USE'): void {
    requireArgument('the level', lockLevel, level);
    this.#change({ op: 'lock', object: objectPath(this.#lockableBy(user, target)), level, by: user });
  }

  /** Lifts a lock, as `user`, who must hold it or be an administrator. */
  unlock(user: number, target: ObjectRef): void {
    const object = this.#lockableBy(user, target);
    if (object.lock === null && !this.#administers(user, object))
      throw conflict(`${describeObject(object)} is not locked`);
    this.#change({ op: 'unlock', object: objectPath(object) });
  }

  /** Adds a rule, and returns its id. A rule without a zone belongs to this one. */
  addRule(text: string): number {
    const rule = formatRule(parseRule(text, this.#zone.settings.zone));
    this.#change({ op: 'addRule', rule });
    return this.#zone.rules.idOf(rule) as number;
  }

  /** Removes a rule. What another rule or a mode also allows stays allowed. */
  removeRule(id: number): void {
    this.#change({ op: 'removeRule', rule: requireRule(this.#zone, id).id });
  }

  /** The rules in their stored form, by id. */
  rules(): { id: number; rule: string }[] {
    return this.#zone.rules.list().map((rule) => ({ id: rule.id, rule: formatRule(rule) }));
  }

  /** What `oneacl list` prints. */
  ruleTable(): string {
    return formatRuleTable(this.#zone.rules.list());
  }

  /** Adds a user. */
  addUser(user: User): void {
    this.#change({ op: 'addUser', ...checkedUser(user) });
  }

  /** Sets the fields that `update` names. An admin who leaves a group loses the rules of its admin. */
  updateUser(update: Pick<User, 'id'> & Partial<User>): void {
    const { id, ...fields } = checkedUser({ ...requireUser(this.#zone, update?.id), ...givenFields(update) });
    this.#change({ op: 'updateUser', user: id, ...fields });
  }

  /** Adds a group, with the rules that `onegroup create` gives it. */
  addGroup(id: number): void {
    requireArgument('the group', identifier, id);
    this.#change({ op: 'addGroup', id });
  }

  /** Gives a member of `group` the rules of its admin. */
  addGroupAdmin(user: number, group: number): void {
    requireMember(this.#zone, user, group);
    this.#change({ op: 'addGroupAdmin', user, group });
  }

  /** Removes the rules that `addGroupAdmin` gives. */
  removeGroupAdmin(user: number, group: number): void {
    requireUser(this.#zone, user);
    this.#existing({ type: 'GROUP', id: group });
    this.#change({ op: 'removeGroupAdmin', user, group });
  }

  /** Adds an object, and returns it. Without a `mode`, it gets the one that its owner's umask leaves. */
  addObject(object: NewResource): Resource {
    if (this.object(object)) throw alreadyExists(describeObject(object));
    const added = this.#checked(object);
    this.#change({ op: 'addObject', ...added });
    return added;
  }

  /** Sets the fields that `update` names, such as the owner or the clusters. */
  updateObject(update: NewResource): void {
    const { type, id, name = '', ...fields } = this.#checked({ ...this.#existing(update), ...givenFields(update) });
    this.#change({ op: 'updateObject', object: objectPath({ type, id }), name, ...fields });
  }

  /** Removes an object of any type, users and groups included, with the rules that OpenNebula drops then. */
  remove(target: ObjectRef): void {
    this.#change({ op: 'remove', object: objectPath(this.#existing(target)) });
  }

  /** A copy of the object, if there is one. */
  object(target: ObjectRef): Resource | undefined {
    return structuredClone(this.#zone.objects.get(objectPath(target)));
  }

  /** A copy of the current world, from which `new OpenNebula` makes one that answers the same. */
  toWorld(): Required<World> {
    return saveWorld(this.#zone);
  }

  #administers(user: number, object: ObjectRef): boolean {
    return this.engine.can(requestSubject(user), objectPath(object), 'ONEADMIN');
  }

  #lockableBy(user: number, target: ObjectRef): Resource {
    const object = this.#existing(target);
    if (!LOCKABLE.includes(object.type)) throw conflict(`${describeObject(object)} cannot be locked`);
    this.assert(user, 'MANAGE', object, LOCK_EXEMPT);
    if (object.lock !== null && object.lockOwner !== user && !this.#administers(user, object)) {
      throw forbidden(user, `The lock on ${describeObject(object)} is another user's.`);
    }
    return object;
  }

  #existing(target: ObjectRef): Resource {
    const object = this.#zone.objects.get(objectPath(target));
    if (!object) throw new PermtreeError('unknown-object', `unknown object ${describeObject(target)}`);
    return object;
  }

  #checked(object: NewResource): Resource {
    return checkedResource(object, this.#zone.settings, this.#zone.users);
  }

  /** A change also takes names and fills in defaults, which the methods do not. So they check their arguments first. */
  #change(change: OpenNebulaChange): void {
    this.#installation.apply([change]);
  }
}

function forbidden(user: number, message: string): PermtreeError {
  return new PermtreeError('forbidden', `User [${user}] : ${message}`);
}
