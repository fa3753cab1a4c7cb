// What roles, shares and wildcards come to.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { expandPrivileges } from '../../core/index.js';
import { openidcs } from './model.js';
import type { Role, Settings, Share } from './world.js';

/** The custom roles, by name. */
export type Roles = Pick<ReadonlyMap<string, Role>, 'get'>;

/** The roles that every installation has. */
export const BUILT_IN_ROLES: readonly string[] = Object.keys(openidcs.roles);

/** The narrowest first. */
export const NAMED_SHARES: ReadonlyMap<string, readonly string[]> = new Map([
  ['read-only', ['vm:read']],
  ['power', ['vm:read', 'vm:power']],
  ['full', allBut(['vm:delete'])],
]);

/** The permissions that `patterns` match. Throws if one matches none. */
export function expandPermissions(patterns: readonly string[]): string[] {
  return [...new Set(patterns.flatMap((pattern) => expandPrivileges(pattern, openidcs)))];
}

/** Every other permission. */
export function allBut(permissions: readonly string[]): string[] {
  return openidcs.privileges.filter((permission) => !permissions.includes(permission));
}

/** Throws at an unknown named set or permission. */
export function permissionsOfShare(share: Share): readonly string[] {
  if (typeof share !== 'string') return expandPermissions(share);
  const named = NAMED_SHARES.get(share);
  if (named) return named;
  const advice = "use 'read-only', 'power', 'full' or a list of permissions";
  throw new PermtreeError('invalid-argument', `${describeUnknown('share', share, [])}; ${advice}`);
}

/** Whether a built-in role has that name, overridden or not. */
export function isBuiltIn(role: string): boolean {
  return Object.hasOwn(openidcs.roles, role);
}

/** The custom role of that name, unless it is deleted. */
export function customRole(roles: Roles, name: string): Role | undefined {
  const role = roles.get(name);
  return role?.deletedAt === undefined ? role : undefined;
}

/** A role's permissions, with its wildcards. Undefined if it is deleted or unknown, and overrides no built-in role. */
export function permissionsOfRole(roles: Roles, name: string): readonly string[] | undefined {
  return customRole(roles, name)?.permissions ?? (isBuiltIn(name) ? openidcs.roles[name] : undefined);
}

/** The VMs on which a role counts: all, those of a tenant, or only one's own. */
export function reachOf({ isolateTenants }: Settings, roles: Roles, name: string): 'all' | 'tenant' | 'own' {
  if (customRole(roles, name)) return 'all';
  if (name === 'guest') return 'own';
  return name === 'user' && isolateTenants !== false ? 'tenant' : 'all';
}
