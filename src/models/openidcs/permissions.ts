// What roles, shares and wildcards come to.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { expandPrivileges } from '../../engine/policies/compile.js';
import { openidcs } from './model.js';
import type { Role, Share } from './world.js';

type Roles = ReadonlyMap<string, Role>;

const NAMED_SHARES = new Map<string, readonly string[]>([
  ['read-only', ['vm:read']],
  ['power', ['vm:read', 'vm:power']],
  ['full', allBut(['vm:delete'])],
]);

/** Throws if one of `patterns` fits no permission. */
export function expand(patterns: readonly string[]): string[] {
  return [...new Set(patterns.flatMap((pattern) => expandPrivileges(pattern, openidcs)))];
}

/** Every other permission. */
export function allBut(permissions: readonly string[]): string[] {
  return openidcs.privileges.filter((permission) => !permissions.includes(permission));
}

/** Throws at an unknown named set or permission. */
export function permissionsOfShare(share: Share): readonly string[] {
  if (typeof share !== 'string') return expand(share);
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

/** As the role writes them. Undefined if it is deleted or unknown, and no built-in role stands behind it. */
export function permissionsOfRole(roles: Roles, name: string): readonly string[] | undefined {
  return customRole(roles, name)?.permissions ?? (isBuiltIn(name) ? openidcs.roles[name] : undefined);
}
