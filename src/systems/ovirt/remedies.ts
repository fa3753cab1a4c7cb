// A predefined role on the object, or on the nearest one above it that can be given one.

import type { Remedy } from '../../system-api/installation.js';
import type { ActionGroup } from './action-groups.js';
import { addPermissionCall } from './commands.js';
import { isManaged } from './object-types.js';
import { asExported, PREDEFINED_ROLES, type RoleDefinition } from './predefined-roles.js';
import type { Records } from './records.js';
import { canSignIn } from './sign-in.js';

/** One remedy for each predefined role that has `privilege`, the smallest first. */
export function* findRemedies(records: Records, user: string, path: string, privilege: ActionGroup): Iterable<Remedy> {
  const { hierarchy } = records;
  const object = hierarchy.at(path);
  if (!object || !isManaged(object.type) || !records.users.has(user)) return;
  const isPooled = hierarchy.poolOf(object) !== undefined;
  const places = hierarchy.ancestryOf(object).slice(isPooled ? 1 : 0);
  const needsLogin = !canSignIn(records.engine, user);
  for (const [role, { type, actionGroups }] of rolesWith(records, privilege)) {
    const remedy = places
      .map(({ id }) => addPermissionCall(records, { principal: user, role, object: id }))
      .find(Boolean);
    if (!remedy) continue;
    const notes = [...(remedy.notes ?? [])];
    if (isPooled)
      notes.push('A VM in a pool takes no manual grant. Whoever takes it from the pool gets UserRole on it.');
    if (type === 'ADMIN')
      notes.push(`${role} is an ADMIN role: only a SuperUser may give it, and it makes an administrator.`);
    if (needsLogin && !actionGroups.includes('LOGIN')) notes.push('To sign in, the user also needs a role with LOGIN.');
    yield { ...remedy, notes };
  }
}

/** The predefined roles as this installation has them: those with fewer action groups first, and then USER ones. */
function rolesWith(records: Records, actionGroup: ActionGroup): [string, RoleDefinition][] {
  const roles = Array.from(PREDEFINED_ROLES, ([name, builtIn]): [string, RoleDefinition] => {
    const exported = records.roles.get(asExported(name));
    return exported ? [asExported(name), exported] : [name, builtIn];
  });
  return roles
    .filter(([, { actionGroups }]) => actionGroups.includes(actionGroup))
    .sort(
      ([, a], [, b]) =>
        a.actionGroups.length - b.actionGroups.length || Number(a.type === 'ADMIN') - Number(b.type === 'ADMIN'),
    );
}
