import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict } from '../../../core/index.js';
import { applyDerived } from '../../../system-api/world-change.js';
import type { ActionGroup } from '../action-groups.js';
import { requireRole } from '../names.js';
import { predefinedAs } from '../predefined-roles.js';
import type { Site } from '../site.js';
import { customRole } from '../translate.js';
import type { CustomRole } from '../world.js';
import type { FieldsOf } from './change.js';
import { enrol, withdraw } from './objects.js';

export function addRole(site: Site, { name, type, actionGroups, uuid }: FieldsOf<'addRole'>): void {
  if (predefinedAs(name)) throw new PermtreeError('already-exists', `the name ${quote(name)} is a predefined role's`);
  const role = { type, actionGroups: [...new Set(actionGroups)] };
  customRole(name, role);
  applyDerived<ActionGroup>(site.engine, [{ op: 'addRole', id: name, privileges: role.actionGroups }]);
  site.customRoles.set(name, role);
  enrol(site, { kind: 'role', id: name, uuid });
}

/** A role keeps its type. What it holds already is not judged again, since oVirt may have stored it so. */
export function updateRole(site: Site, { name, actionGroups }: FieldsOf<'updateRole'>): void {
  const [id, role] = requireCustom(site, name);
  customRole(id, { type: role.type, actionGroups: actionGroups.filter((each) => !role.actionGroups.includes(each)) });
  applyDerived<ActionGroup>(site.engine, [{ op: 'updateRole', id, privileges: actionGroups }]);
  site.customRoles.set(id, { ...role, actionGroups: [...new Set(actionGroups)] });
}

export function removeRole(site: Site, { name }: FieldsOf<'removeRole'>): void {
  const [id] = requireCustom(site, name);
  const user = userOfRole(site, id);
  if (user) throw conflict(`role ${quote(id)} is in use by ${user}; remove that first`);
  withdraw(site, 'role', id);
  applyDerived(site.engine, [{ op: 'removeRole', id }]);
  site.customRoles.delete(id);
}

function requireCustom(site: Site, typed: string): [string, CustomRole] {
  const id = requireRole(site, typed);
  if (predefinedAs(id)) throw conflict(`role ${quote(id)} is predefined, and so read-only; add a custom role`);
  const role = site.customRoles.get(id);
  if (!role) throw conflict(`role ${quote(id)} was added to the engine, and oVirt does not know it`);
  return [id, role];
}

/** Beside oVirt's permissions, what an operator has added counts: the engine would drop it with the role. */
function userOfRole({ permissions, view }: Site, role: string): string | undefined {
  const [permission] = permissions.with('role', role);
  if (permission) return 'a permission';
  if ([...view.policies.table.records()].some(({ source }) => source.roles?.includes(role))) return 'a policy';
  const cells = [...view.tokens.ids()].flatMap((token) => view.entries.cellsOf(view.subjects.obtain(token)));
  return cells.some(({ recorded }) => recorded.some((grant) => grant.role === role)) ? "a token's entry" : undefined;
}
