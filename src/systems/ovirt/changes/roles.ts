import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict, requireFree } from '../../../core/index.js';
import { requireRole } from '../names.js';
import { predefinedAs } from '../predefined-roles.js';
import type { Records } from '../records.js';
import { type CustomRole, requireValidRole } from '../world.js';
import type { FieldsOf } from './change.js';
import { addIdentity, removeIdentity } from './objects.js';

/** No custom role may have a predefined one's name. */
export function addRole(records: Records, { name, type, actionGroups, uuid }: FieldsOf<'addRole'>): void {
  if (predefinedAs(name)) throw new PermtreeError('already-exists', `the name ${quote(name)} is a predefined role's`);
  const role = { type, actionGroups: [...new Set(actionGroups)] };
  requireValidRole(name, role);
  requireFree(records.roles, 'role', name);
  records.roles.set(name, role);
  addIdentity(records, { kind: 'role', id: name, uuid });
}

/** A role keeps its type. Only its new action groups are checked against that, since oVirt may have stored others. */
export function updateRole(records: Records, { name, actionGroups }: FieldsOf<'updateRole'>): void {
  const [id, role] = requireCustom(records, name);
  requireValidRole(id, {
    type: role.type,
    actionGroups: actionGroups.filter((each) => !role.actionGroups.includes(each)),
  });
  records.roles.set(id, { ...role, actionGroups: [...new Set(actionGroups)] });
}

/** Only a role that nothing uses can go. */
export function removeRole(records: Records, { name }: FieldsOf<'removeRole'>): void {
  const [id] = requireCustom(records, name);
  const use = findUse(records, id);
  if (use) throw conflict(`role ${quote(id)} is in use by ${use}; remove that first`);
  removeIdentity(records, 'role', id);
  records.roles.delete(id);
}

function requireCustom(records: Records, typed: string): [string, CustomRole] {
  const id = requireRole(records, typed);
  if (predefinedAs(id)) throw conflict(`role ${quote(id)} is predefined, and so read-only; add a custom role`);
  const role = records.roles.get(id);
  if (!role) throw conflict(`role ${quote(id)} was added to the engine, and oVirt does not know it`);
  return [id, role];
}

/** What uses `role`, in words. An addition counts too, since the engine would drop it with the role. */
function findUse({ permissionsByRole, view }: Records, role: string): string | undefined {
  if (permissionsByRole.get(role).size > 0) return 'a permission';
  if ([...view.policies.table.records()].some(({ source }) => source.roles?.includes(role))) return 'a policy';
  const cells = [...view.tokens.ids()].flatMap((token) => view.entries.cellsOf(view.subjects.obtain(token)));
  return cells.some(({ recorded }) => recorded.some((grant) => grant.role === role)) ? "a token's entry" : undefined;
}
