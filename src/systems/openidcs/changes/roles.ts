// A deleted role keeps its holders and its policies, so restoring it brings back its denies with its permissions.

import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import { customRole, isBuiltIn, permissionsOfRole } from '../permissions.js';
import type { Records } from '../records.js';
import { requireAll, requireRecord, roleNames } from '../references.js';
import type { Role } from '../world.js';
import { addRole } from './add.js';
import type { FieldsOf } from './change.js';

const RECYCLE_SECONDS = 7 * 24 * 60 * 60;

/** The clone gets the permissions of its source, and none of its policies. */
export function cloneRole(records: Records, { from, name }: FieldsOf<'cloneRole'>): void {
  requireAll(roleNames(records.roles), 'role', [from]);
  const permissions = permissionsOfRole(records.roles, from);
  if (!permissions) throw conflict(`role ${quote(from)} is deleted`);
  addRole(records, { ...customRole(records.roles, from), name, permissions });
}

/** Moves a custom role to the recycle bin. */
export function deleteRole(records: Records, { name }: FieldsOf<'deleteRole'>, now: number): void {
  records.roles.set(name, { ...requireCustom(records, name), deletedAt: now });
}

/** Takes a role out of the recycle bin, within seven days. */
export function restoreRole(records: Records, { name }: FieldsOf<'restoreRole'>, now: number): void {
  const { deletedAt = 0, ...role } = requireDeleted(records, name);
  if (now >= deletedAt + RECYCLE_SECONDS) {
    throw conflict(`role ${quote(name)} was deleted more than seven days ago, and can no longer be restored`);
  }
  records.roles.set(name, role);
}

/** Frees the name of a deleted role. Throws while anything uses it, which a later role of that name would inherit. */
export function purgeRole(records: Records, { name }: FieldsOf<'purgeRole'>): void {
  requireDeleted(records, name);
  if (!isBuiltIn(name)) {
    const [holder] = records.users.values(records.usersByRole.get(name));
    if (holder) throw conflict(`user ${quote(holder.name)} still has role ${quote(name)}`);
    const [policy] = records.policies.values(records.policiesByRole.get(name));
    if (policy) throw conflict(`policy ${quote(policy.name)} is still attached to role ${quote(name)}`);
  }
  records.roles.delete(name);
}

/** The custom role of that name. Throws if it is built in, deleted or unknown. */
export function requireCustom({ roles }: Records, name: string): Role {
  if (isBuiltIn(name) && !customRole(roles, name)) {
    throw conflict(`role ${quote(name)} is built in; to override it, add a role of that name`);
  }
  const role = requireRecord(roles, 'role', name);
  if (role.deletedAt !== undefined) throw conflict(`role ${quote(name)} is deleted`);
  return role;
}

function requireDeleted({ roles }: Records, name: string): Role {
  const role = requireRecord(roles, 'role', name);
  if (role.deletedAt === undefined) throw conflict(`role ${quote(name)} is not deleted`);
  return role;
}
