// Who may add and remove permissions. Each function returns the changes to make, or throws.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { oneOf, optional, shapeCheck } from '../../base/shape.js';
import { finished } from '../../base/work.js';
import { conflict } from '../../core/index.js';
import { throughRecords } from '../../system-api/records.js';
import type { ActionGroup } from './action-groups.js';
import type { OvirtChange } from './changes/change.js';
import { requireGrantable, requireRevocable, requireSuperUserBeside, SUPER_USER } from './changes/permissions.js';
import { SYSTEM_PATH } from './paths.js';
import { keyOf } from './permissions.js';
import type { Site } from './site.js';
import { subjectOf, unknownPrincipal, unknownRole } from './translate.js';
import { PERMISSION, type Permission } from './world.js';

/** A permission to add. */
export interface NewPermission extends Permission {
  /** What to store the principal as if it is not known yet. Without this, an unknown principal is an error. */
  readonly fromDirectory?: 'user' | 'group';
}

const checkPermission = shapeCheck('invalid-argument', PERMISSION);
const checkNew = shapeCheck('invalid-argument', { ...PERMISSION, fromDirectory: optional(oneOf('user', 'group')) });

/** The changes by which `actor` adds `permissions`. */
export function planGrants(site: Site, actor: string, permissions: readonly NewPermission[]): OvirtChange[] {
  const { users, groups } = site.view;
  const added = new Map<string, string>();
  const changes: OvirtChange[] = [];
  eachOf(permissions, (permission) => {
    checkNew(permission);
    const { principal, role, object, uuid, fromDirectory } = permission;
    requireAuthority(site, actor, permission);
    const placed = site.hierarchy.require(object);
    requireGrantable(site, placed);
    const asNew = fromDirectory === 'group' ? `@${principal}` : principal;
    const known = subjectOf(principal, users, groups) ?? added.get(principal);
    if (known === undefined) {
      if (!fromDirectory) throw unknownPrincipal(principal, [...users.ids(), ...groups.ids()]);
      requireActionGroup(site, actor, 'ADD_USERS_AND_GROUPS_FROM_DIRECTORY', object);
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
export function planRevokes(site: Site, actor: string, permissions: readonly Permission[]): OvirtChange[] {
  const { users, groups } = site.view;
  const changes = new Map<string, OvirtChange>();
  eachOf(permissions, (permission) => {
    checkPermission(permission);
    const { principal, role, object } = permission;
    requireAuthority(site, actor, permission);
    const subject = subjectOf(principal, users, groups);
    if (subject === undefined) throw unknownPrincipal(principal, [...users.ids(), ...groups.ids()]);
    requireRevocable(site, permission);
    const path = site.hierarchy.pathOf(object);
    changes.set(keyOf(permission), { op: 'removePermission', principal: subject, role, object: path });
  });
  requireSuperUserBeside(site, permissions);
  return [...changes.values()];
}

function eachOf<T>(permissions: readonly T[], step: (permission: T) => void): void {
  if (!Array.isArray(permissions)) {
    throw new PermtreeError('invalid-argument', `expected a list of permissions, not ${quote(permissions)}`);
  }
  finished(throughRecords('permissions', permissions, step));
}

function requireAuthority(site: Site, actor: string, { role, object }: Permission): void {
  site.hierarchy.require(object);
  requireActionGroup(site, actor, 'MANIPULATE_PERMISSIONS', object);
  const { roles } = site.view;
  if (!roles.has(role)) throw unknownRole(role, roles.ids());
  // A role that was added through the engine has no type, and gets the stricter rule.
  if (site.role(role)?.type === 'USER' || isSuperUser(site, actor)) return;
  throw forbidden(`${quote(role)} is no USER role, so ${quote(actor)} needs the role SuperUser on System`);
}

function requireActionGroup(
  { engine, hierarchy }: Site,
  actor: string,
  actionGroup: ActionGroup,
  object: string,
): void {
  if (engine.can(actor, hierarchy.pathOf(object), actionGroup)) return;
  throw forbidden(`${quote(actor)} lacks ${actionGroup} on ${quote(object)}`);
}

/** It takes the role itself. A custom one with the same action groups is not enough. */
function isSuperUser({ engine }: Site, actor: string): boolean {
  const { allowed, sides } = engine.explain(actor, SYSTEM_PATH, 'MANIPULATE_PERMISSIONS');
  return allowed && sides.every(({ entries }) => entries.some(({ role }) => role === SUPER_USER));
}

function forbidden(message: string): PermtreeError {
  return new PermtreeError('forbidden', message);
}
