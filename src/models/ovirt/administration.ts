// Who may add and remove permissions. Each function returns the engine's changes, or throws.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { oneOf, optional, shapeCheck } from '../../base/shape.js';
import type { Change } from '../../engine/change.js';
import { conflict } from '../../engine/changes/require.js';
import type { Entry } from '../../engine/config.js';
import { EVERYONE } from '../../engine/names.js';
import { hasExpired } from '../../engine/state/callers.js';
import { type Engine, stateOf } from '../../engine.js';
import { eachRecord } from '../records.js';
import type { ActionGroup, RoleType } from './action-groups.js';
import type { Hierarchy } from './hierarchy.js';
import { SYSTEM_PATH } from './paths.js';
import { subjectOf, unknownPrincipal, unknownRole } from './translate.js';
import { PERMISSION, type Permission } from './world.js';

/** A permission to add. */
export interface NewPermission extends Permission {
  /** What to store the principal as if it is not known yet. Without this, an unknown principal is an error. */
  readonly fromDirectory?: 'user' | 'group';
}

/** What the rules of granting look at. */
export interface Installation {
  readonly engine: Engine<ActionGroup>;
  readonly hierarchy: Hierarchy;
  readonly roleTypes: ReadonlyMap<string, RoleType>;
}

const SUPER_USER = 'SuperUser';

const checkPermission = shapeCheck('invalid-argument', PERMISSION);
const checkNew = shapeCheck('invalid-argument', { ...PERMISSION, fromDirectory: optional(oneOf('user', 'group')) });

/** The changes by which `actor` adds `permissions`. */
export function planGrants(
  installation: Installation,
  actor: string,
  permissions: readonly NewPermission[],
): Change<ActionGroup>[] {
  const { engine, hierarchy } = installation;
  const { users, groups } = stateOf(engine);
  const added = new Map<string, string>();
  const changes: Change<ActionGroup>[] = [];
  eachOf(permissions, (permission) => {
    checkNew(permission);
    const { principal, role, object, fromDirectory } = permission;
    requireAuthority(installation, actor, permission);
    const { path, pool } = hierarchy.require(object);
    if (pool !== undefined) {
      throw conflict(`VM ${quote(object)} is in the pool ${quote(pool)}, so it takes no manual grant`);
    }
    const asNew = fromDirectory === 'group' ? `@${principal}` : principal;
    const known = subjectOf(principal, users, groups) ?? added.get(principal);
    if (known === undefined) {
      if (!fromDirectory) throw unknownPrincipal(principal, [...users.ids(), ...groups.ids()]);
      requireActionGroup(installation, actor, 'ADD_USERS_AND_GROUPS_FROM_DIRECTORY', object);
      added.set(principal, asNew);
      changes.push({ op: fromDirectory === 'group' ? 'addGroup' : 'addUser', id: principal });
    } else if (fromDirectory && known !== asNew) {
      throw conflict(`${quote(principal)} exists, and is no ${fromDirectory} of the directory`);
    }
    changes.push({ op: 'grant', path, subject: known ?? asNew, role });
  });
  return changes;
}

/** The changes by which `actor` removes `permissions`. */
export function planRevokes(
  installation: Installation,
  actor: string,
  permissions: readonly Permission[],
): Change<ActionGroup>[] {
  const { users, groups, entries } = stateOf(installation.engine);
  const removed: Entry[] = [];
  eachOf(permissions, (permission) => {
    checkPermission(permission);
    const { principal, role, object } = permission;
    requireAuthority(installation, actor, permission);
    const { path } = installation.hierarchy.require(object);
    const subject = subjectOf(principal, users, groups);
    if (subject === undefined) throw unknownPrincipal(principal, [...users.ids(), ...groups.ids()]);
    // To pass in silence would let the caller believe that an inherited role is gone.
    if (!entries.has(path, subject, role)) {
      throw conflict(`${quote(principal)} has no permission with the role ${quote(role)} on ${quote(object)} itself`);
    }
    if (subject === EVERYONE && path === SYSTEM_PATH)
      throw conflict("Everyone's permissions on System cannot be removed");
    removed.push({ path, subject, role });
  });

  const doomed = removed.filter(({ role }) => role === SUPER_USER);
  const survives = ({ path, subject, role }: Entry): boolean =>
    role === SUPER_USER && !doomed.some((entry) => entry.path === path && entry.subject === subject);
  if (doomed.length > 0 && ![...entries.all()].some((entry) => !hasExpired(entry) && survives(entry))) {
    throw conflict('the last SuperUser permission cannot be removed');
  }
  return removed.map((entry) => ({ op: 'revoke', ...entry }));
}

function eachOf<T>(permissions: readonly T[], step: (permission: T) => void): void {
  if (!Array.isArray(permissions)) {
    throw new PermtreeError('invalid-argument', `expected a list of permissions, not ${quote(permissions)}`);
  }
  eachRecord('permissions', permissions, step);
}

function requireAuthority(installation: Installation, actor: string, { role, object }: Permission): void {
  const { engine, hierarchy, roleTypes } = installation;
  hierarchy.require(object);
  requireActionGroup(installation, actor, 'MANIPULATE_PERMISSIONS', object);
  const { roles } = stateOf(engine);
  if (!roles.has(role)) throw unknownRole(role, roles.ids());
  // A role that was added through the engine has no type, and gets the stricter rule.
  if (roleTypes.get(role) === 'USER' || isSuperUser(engine, actor)) return;
  throw forbidden(`${quote(role)} is no USER role, so ${quote(actor)} needs the role SuperUser on System`);
}

function requireActionGroup(
  { engine, hierarchy }: Installation,
  actor: string,
  actionGroup: ActionGroup,
  object: string,
): void {
  if (engine.can(actor, hierarchy.pathOf(object), actionGroup)) return;
  throw forbidden(`${quote(actor)} lacks ${actionGroup} on ${quote(object)}`);
}

/** It takes the role itself. A custom one with the same action groups is not enough. */
function isSuperUser(engine: Engine<ActionGroup>, actor: string): boolean {
  const { allowed, sides } = engine.explain(actor, SYSTEM_PATH, 'MANIPULATE_PERMISSIONS');
  return allowed && sides.every(({ entries }) => entries.some(({ role }) => role === SUPER_USER));
}

function forbidden(message: string): PermtreeError {
  return new PermtreeError('forbidden', message);
}
