// Who may add and remove permissions. Each function returns the changes to make, or throws.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { oneOf, optional, shapeCheck } from '../../base/shape.js';
import { runToEnd } from '../../base/work.js';
import { conflict } from '../../core/index.js';
import { throughRecords } from '../../system-api/records.js';
import type { ActionGroup } from './action-groups.js';
import type { OvirtChange } from './changes/change.js';
import { requireGrantable, requireOtherSuperUser, requireRevocable } from './changes/permissions.js';
import { unknownPrincipal, unknownRole } from './names.js';
import { objectPath, SYSTEM_PATH } from './paths.js';
import { SUPER_USER } from './predefined-roles.js';
import type { Records } from './records.js';
import { PERMISSION, type Permission, permissionKey } from './world.js';

/** A permission to add. */
export interface NewPermission extends Permission {
  /** What to store the principal as if it is not known yet. Without this, an unknown principal is an error. */
  readonly fromDirectory?: 'user' | 'group';
}

const checkPermission = shapeCheck('invalid-argument', PERMISSION);
const checkNew = shapeCheck('invalid-argument', { ...PERMISSION, fromDirectory: optional(oneOf('user', 'group')) });

/** The changes by which `actor` adds `permissions`. */
export function planGrants(records: Records, actor: string, permissions: readonly NewPermission[]): OvirtChange[] {
  const added = new Map<string, string>();
  const changes: OvirtChange[] = [];
  forEachPermission(permissions, (permission) => {
    checkNew(permission);
    const { principal, role, object, uuid, fromDirectory } = permission;
    requireAuthority(records, actor, permission);
    const placed = records.hierarchy.require(object);
    requireGrantable(records, placed);
    const asNew = fromDirectory === 'group' ? `@${principal}` : principal;
    const known = records.findSubject(principal) ?? added.get(principal);
    if (known === undefined) {
      if (!fromDirectory) throw unknownPrincipal(records, principal);
      requireActionGroup(records, actor, 'ADD_USERS_AND_GROUPS_FROM_DIRECTORY', object);
      added.set(principal, asNew);
      changes.push({ op: fromDirectory === 'group' ? 'addGroup' : 'addUser', name: principal });
    } else if (fromDirectory && known !== asNew) {
      throw conflict(`${quote(principal)} exists, and is no ${fromDirectory} of the directory`);
    }
    changes.push({ op: 'addPermission', principal: known ?? asNew, role, object: placed.path, uuid });
  });
  return changes;
}

/** The changes by which `actor` removes `permissions`. One that is listed twice is removed once. */
export function planRevokes(records: Records, actor: string, permissions: readonly Permission[]): OvirtChange[] {
  const changes = new Map<string, OvirtChange>();
  forEachPermission(permissions, (permission) => {
    checkPermission(permission);
    const { principal, role, object } = permission;
    requireAuthority(records, actor, permission);
    const subject = records.findSubject(principal);
    if (subject === undefined) throw unknownPrincipal(records, principal);
    requireRevocable(records, permission);
    const path = objectPath(object);
    changes.set(permissionKey(permission), { op: 'removePermission', principal: subject, role, object: path });
  });
  requireOtherSuperUser(records, permissions);
  return [...changes.values()];
}

function forEachPermission<T>(permissions: readonly T[], step: (permission: T) => void): void {
  if (!Array.isArray(permissions)) {
    throw new PermtreeError('invalid-argument', `expected a list of permissions, not ${quote(permissions)}`);
  }
  runToEnd(throughRecords('permissions', permissions, step));
}

function requireAuthority(records: Records, actor: string, { role, object }: Permission): void {
  records.hierarchy.require(object);
  requireActionGroup(records, actor, 'MANIPULATE_PERMISSIONS', object);
  const type = records.role(role)?.type;
  if (!type) throw unknownRole(role, records.view.roles.ids());
  if (type === 'USER' || isSuperUser(records, actor)) return;
  throw forbidden(`${quote(role)} is no USER role, so ${quote(actor)} needs the role SuperUser on System`);
}

function requireActionGroup({ engine }: Records, actor: string, actionGroup: ActionGroup, object: string): void {
  if (engine.can(actor, objectPath(object), actionGroup)) return;
  throw forbidden(`${quote(actor)} lacks ${actionGroup} on ${quote(object)}`);
}

/** It takes the role itself. A custom one with the same action groups is not enough. */
function isSuperUser({ engine }: Records, actor: string): boolean {
  const { allowed, sides } = engine.explain(actor, SYSTEM_PATH, 'MANIPULATE_PERMISSIONS');
  return allowed && sides.every(({ entries }) => entries.some(({ role }) => role === SUPER_USER));
}

function forbidden(message: string): PermtreeError {
  return new PermtreeError('forbidden', message);
}
