// An installation in oVirt's own terms, and the check of its shape.

import { PermtreeError, within } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Fields, flag, list, oneOf, optional, record, shapeCheck, text, texts } from '../../base/shape.js';
import type { Work } from '../../base/work.js';
import { EVERYONE } from '../../core/index.js';
import { invalidWorld, throughRecords } from '../../system-api/records.js';
import { ACTION_GROUPS } from './action-groups.js';
import type { ObjectType } from './object-types.js';
import { PREDEFINED_ROLES, type RoleDefinition } from './predefined-roles.js';

/** The principal that stands for every user. */
export const EVERYONE_GROUP = 'Everyone';

/** Something that a permission can be on. */
export interface OvirtObject {
  readonly type: ObjectType;
  readonly id: string;
  /** It need not be unique. */
  readonly name?: string;
  /** It inherits from these, and from all that they inherit from. */
  readonly parents: readonly string[];
  /** Related objects that pass nothing down. A VM names its pool here, and then takes no manual grant. */
  readonly notParents?: readonly string[];
}

/** A user, with every group that they are in, directly or not. */
export interface OvirtUser {
  readonly id: string;
  readonly groups?: readonly string[];
}

/** A role that is not predefined. */
export interface CustomRole extends RoleDefinition {
  /** Lets a USER role hold ADMIN action groups, as one that oVirt itself has stored may. */
  readonly asStored?: boolean;
}

/** One role on one object for a user, a group or `Everyone`. */
export interface Permission {
  readonly principal: string;
  readonly role: string;
  readonly object: string;
  /** oVirt's id for it, by which a REST call removes it. */
  readonly uuid?: string;
}

/** How oVirt knows the user, group or role that the world calls `id`. */
export interface Identity {
  readonly kind: 'user' | 'group' | 'role';
  readonly id: string;
  readonly uuid?: string;
  /** Its name, where that is not `id`. */
  readonly name?: string;
}

/** What `new Ovirt` takes. The object `System`, the group `Everyone` and the predefined roles always exist. */
export interface World {
  readonly objects?: readonly OvirtObject[];
  readonly groups?: readonly string[];
  readonly users?: readonly OvirtUser[];
  readonly roles?: Readonly<Record<string, CustomRole>>;
  readonly permissions?: readonly Permission[];
  readonly identities?: readonly Identity[];
}

/** The fields of a {@link Permission}. */
export const PERMISSION: Fields = { principal: text, role: text, object: text, uuid: optional(text) };

/** The fields of an {@link OvirtObject}. */
export const OBJECT: Fields = {
  type: text,
  id: text,
  name: optional(text),
  parents: texts,
  notParents: optional(texts),
};

const shape = (fields: Fields): ((value: unknown) => void) => shapeCheck('invalid-config', fields);

const checkSections = shape({
  objects: optional(list),
  groups: optional(texts),
  users: optional(list),
  roles: optional(record),
  permissions: optional(list),
  identities: optional(list),
  // A world that is kept as a test case has these two as well.
  name: optional(text),
  requests: optional(list),
});
const checkObject = shape(OBJECT);
const checkUser = shape({ id: text, groups: optional(texts) });
const checkRole = shape({ type: oneOf('USER', 'ADMIN'), actionGroups: texts, asStored: optional(flag) });
const checkPermission = shape(PERMISSION);
const checkIdentity = shape({
  kind: oneOf('user', 'group', 'role'),
  id: text,
  uuid: optional(text),
  name: optional(text),
});

/** `world` with every section present. Throws if a field is missing, unknown or of the wrong type. */
export function* checkingWorld(world: World): Work<Required<World>> {
  within('world', () => checkSections(world));
  const { objects = [], groups = [], users = [], roles = {}, permissions = [], identities = [] } = world;
  yield* throughRecords('objects', objects, checkObject);
  yield* throughRecords('users', users, checkUser);
  for (const [name, role] of Object.entries(roles)) within(`role ${quote(name)}`, () => checkRole(role));
  yield* throughRecords('permissions', permissions, checkPermission);
  yield* throughRecords('identities', identities, checkIdentity);
  return { objects, groups, users, roles, permissions, identities };
}

/** Throws if oVirt could not hold the custom role. */
export function requireValidRole(name: string, { type, actionGroups, asStored }: CustomRole): void {
  if (PREDEFINED_ROLES.has(name)) throw new PermtreeError('already-exists', 'it is predefined, and so read-only');
  for (const each of actionGroups) {
    if (!Object.hasOwn(ACTION_GROUPS, each)) {
      throw new PermtreeError('unknown-privilege', describeUnknown('action group', each, Object.keys(ACTION_GROUPS)));
    }
    if (type === 'USER' && ACTION_GROUPS[each] === 'ADMIN' && !asStored) {
      throw invalidWorld(`a USER role cannot hold the ADMIN action group ${quote(each)}`);
    }
  }
}

/** What tells one permission from another. No principal or role has a control character in its name. */
export function permissionKey({ object, principal, role }: Permission): string {
  return `${object}\n${principal}\n${role}`;
}

/** The principal that the engine's `subject` is. */
export function toPrincipal(subject: string): string {
  return subject === EVERYONE ? EVERYONE_GROUP : subject.replace(/^@/, '');
}
