import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { oneOf } from '../../base/shape.js';
import { conflict } from '../../engine/changes/require.js';
import type { Engine } from '../../engine.js';
import { givenFields } from '../records.js';
import { LEVELS, type Level, LOCKABLE, type Right } from './catalog.js';
import { groupAdminRules, groupRules } from './default-rules.js';
import {
  addingRules,
  adminRuleIds,
  freeRuleId,
  putObject,
  putUser,
  removing,
  removingRules,
  requireNewRule,
} from './edits.js';
import { loadWorld } from './load.js';
import { fixedOwnership, octal, rightToChmod } from './mode.js';
import type { OpenNebulaPrivilege } from './model.js';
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
import { identifier, type NewResource, nameOf, type ObjectRef, type Resource, type User, type World } from './world.js';
import { Edit, type Zone } from './zone.js';

const LOCK_EXEMPT: RequestOptions = { lockExempt: true };
const lockLevel = oneOf(...LEVELS, 'ALL');

/**
 * Decides requests as one zone of OpenNebula does. An unknown user or object is refused.
 *
 * A method that changes something does all of it, or throws and does nothing. Those that take the acting user check
 * that user's rights; the others are for the program that keeps the world.
 */
export class OpenNebula {
  /** Gives every answer, on the paths of {@link pathOf}. Changes applied to it do not reach the world. */
  readonly engine: Engine<OpenNebulaPrivilege>;
  readonly #zone: Zone;

  /** Adds no default rules, and keeps no reference to `world`. */
  constructor(world: World = {}) {
    this.#zone = loadWorld(world);
    this.engine = this.#zone.engine;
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
    throw forbidden(user, `Not authorized to perform ${right} ${nameOf({ type, id })}.`);
  }

  /** The engine's path for an object, or without an id for a type to CREATE. */
  pathOf(target: Target): string {
    return targetPath(target);
  }

  /** Sets the mode, as `user`. It takes MANAGE, or ADMIN if an ADMIN bit changes. */
  chmod(user: number, target: ObjectRef, mode: string): void {
    requireArgument('the mode', octal, mode);
    const object = this.#existing(target);
    if (fixedOwnership(object.type, object.id)) throw conflict(`the mode of ${nameOf(object)} is fixed`);
    this.assert(user, rightToChmod(object.mode, mode), object);
    if (!this.#zone.settings.enableOther && mode[2] !== object.mode[2] && !this.#administers(user, object)) {
      throw forbidden(user, `Only administrators may change the 'other' permissions of ${nameOf(object)}.`);
    }
    this.#put({ ...object, mode });
  }

  /** Locks an object, as `user`, or replaces its lock. `ALL` is `USE`. */
  lock(user: number, target: ObjectRef, level: Level | 'ALL' = 'USE'): void {
    requireArgument('the level', lockLevel, level);
    this.#put({ ...this.#lockableBy(user, target), lock: level === 'ALL' ? 'USE' : level, lockOwner: user });
  }

  /** Lifts a lock, as `user`, who must hold it or be an administrator. */
  unlock(user: number, target: ObjectRef): void {
    const object = this.#lockableBy(user, target);
    if (object.lock === null && !this.#administers(user, object)) throw conflict(`${nameOf(object)} is not locked`);
    this.#put({ ...object, lock: null });
  }

  /** Adds a rule, and returns its id. A rule without a zone belongs to this one. */
  addRule(text: string): number {
    const rule = parseRule(text, this.#zone.settings.zone);
    const id = freeRuleId(this.#zone.nextRuleId);
    this.#zone.commit(addingRules(this.#zone, [requireNewRule(rule, this.#zone.ruleIds)]));
    return id;
  }

  /** Removes a rule. What another rule or a mode also allows stays allowed. */
  removeRule(id: number): void {
    if (!this.#zone.rules.has(id)) throw new PermtreeError('unknown-object', `unknown rule ${quote(id)}`);
    this.#zone.commit(removingRules([id]));
  }

  /** The rules in their stored form, by id. */
  rules(): { id: number; rule: string }[] {
    return Array.from(this.#zone.rules, ([id, rule]) => ({ id, rule: formatRule(rule) })).sort((a, b) => a.id - b.id);
  }

  /** What `oneacl list` prints. */
  ruleTable(): string {
    return formatRuleTable(this.#zone.rules);
  }

  /** Adds a user. */
  addUser(user: User): void {
    if (this.#zone.users.has(user?.id)) throw new PermtreeError('already-exists', `user ${user.id} already exists`);
    this.#putUser(user);
  }

  /** Sets the fields that `update` names. An admin who leaves a group loses the rules of its admin. */
  updateUser(update: Pick<User, 'id'> & Partial<User>): void {
    this.#putUser({ ...this.#existingUser(update?.id), ...givenFields(update) });
  }

  /** Adds a group, with the rules that `onegroup create` gives it. */
  addGroup(id: number): void {
    const group = { type: 'GROUP', id } as const;
    requireArgument('the group', identifier, id);
    this.#requireFree(group);
    const edit = addingRules(this.#zone, groupRules(id));
    putObject(this.#zone, edit, group);
    this.#zone.commit(edit);
  }

  /** Gives a member of `group` the rules of its admin. */
  addGroupAdmin(user: number, group: number): void {
    if (!this.#existingUser(user).groups.includes(group))
      throw conflict(`user ${user} is not in group ${quote(group)}`);
    this.#zone.commit(addingRules(this.#zone, groupAdminRules(user, group)));
  }

  /** Removes the rules that `addGroupAdmin` gives. */
  removeGroupAdmin(user: number, group: number): void {
    const ids = adminRuleIds(this.#zone, this.#existingUser(user).id, this.#existing({ type: 'GROUP', id: group }).id);
    if (ids.length === 0) throw conflict(`user ${user} is not an admin of group ${group}`);
    this.#zone.commit(removingRules(ids));
  }

  /** Adds an object, and returns it. Without a `mode`, it gets the one that its owner's umask leaves. */
  addObject(object: NewResource): Resource {
    this.#requireFree(object);
    return structuredClone(this.#put(object));
  }

  /** Sets the fields that `update` names, such as the owner or the clusters. */
  updateObject(update: NewResource): void {
    this.#put({ ...this.#existing(update), ...givenFields(update) });
  }

  /** Removes an object of any type, users and groups included, with the rules that OpenNebula drops then. */
  remove(target: ObjectRef): void {
    this.#zone.commit(removing(this.#zone, this.#existing(target)));
  }

  /** A copy of the object, if there is one. */
  object(target: ObjectRef): Resource | undefined {
    return structuredClone(this.#zone.objects.get(objectPath(target)));
  }

  /** A copy of the current world, from which `new OpenNebula` makes one that answers the same. */
  toWorld(): Required<World> {
    const { settings, users, objects } = this.#zone;
    return structuredClone({
      ...settings,
      users: [...users.values()],
      objects: [...objects.values()],
      rules: this.rules(),
    });
  }

  #administers(user: number, object: ObjectRef): boolean {
    return this.engine.can(requestSubject(user), objectPath(object), 'ONEADMIN');
  }

  #lockableBy(user: number, target: ObjectRef): Resource {
    const object = this.#existing(target);
    if (!LOCKABLE.includes(object.type)) throw conflict(`${nameOf(object)} cannot be locked`);
    this.assert(user, 'MANAGE', object, LOCK_EXEMPT);
    if (object.lock !== null && object.lockOwner !== user && !this.#administers(user, object)) {
      throw forbidden(user, `The lock on ${nameOf(object)} is another user's.`);
    }
    return object;
  }

  #existing(target: ObjectRef): Resource {
    const object = this.#zone.objects.get(objectPath(target));
    if (!object) throw new PermtreeError('unknown-object', `unknown object ${nameOf(target)}`);
    return object;
  }

  #existingUser(id: number): User {
    const user = this.#zone.users.get(id);
    if (!user) throw new PermtreeError('unknown-user', `unknown user ${quote(id)}`);
    return user;
  }

  #requireFree(target: ObjectRef): void {
    if (this.object(target)) throw new PermtreeError('already-exists', `${nameOf(target)} already exists`);
  }

  #put(given: NewResource): Resource {
    const edit = new Edit();
    const object = putObject(this.#zone, edit, given);
    this.#zone.commit(edit);
    return object;
  }

  #putUser(user: User): void {
    const edit = new Edit();
    putUser(this.#zone, edit, user);
    this.#zone.commit(edit);
  }
}

function forbidden(user: number, message: string): PermtreeError {
  return new PermtreeError('forbidden', `User [${user}] : ${message}`);
}
