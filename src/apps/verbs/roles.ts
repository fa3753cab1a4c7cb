import { sorted, sortedById } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { AdminError } from './errors.js';
import { existingName, newName } from './formats.js';
import { operation } from './operation.js';
import { flag, InvalidValue, list, optional, type Parameter } from './parameters.js';
import type { Session } from './session.js';

const ROLEID = existingName('role', 'the role');

const PRIVILEGE: Parameter<string> = {
  kind: 'text',
  description: '',
  read(privilege, catalog) {
    if (catalog.has(privilege)) return privilege;
    const explanation = privilege.startsWith('+')
      ? `unknown privilege ${quote(privilege)}; to add to a role, leave out the '+' and pass --append`
      : catalog.describeUnknown(privilege);
    throw new InvalidValue(`invalid format - invalid privilege ${quote(privilege)}`, explanation);
  },
};
const PRIVS = list(PRIVILEGE, "the role's privileges");

/** Lists all roles. `special` marks the built-in ones. */
export const listRoles = operation({
  parameters: {},
  run: ({ view }) =>
    sortedById(view.roles.records()).map(({ id, privileges }) => ({
      roleid: id,
      privs: sorted(privileges).join(','),
      special: Number(view.isBuiltIn(id)),
    })),
});

/** Shows a role's privileges. */
export const showRole = operation({
  parameters: { roleid: ROLEID },
  run: (session, { roleid }) => Object.fromEntries(rolePrivileges(session, roleid).map((privilege) => [privilege, 1])),
});

/** Adds a custom role. */
export const addRole = operation({
  parameters: { roleid: newName('role', ROLEID.description), privs: optional(PRIVS) },
  writes: true,
  failure: 'create role failed',
  run(session, { roleid, privs = [] }): void {
    session.requireFree('role', roleid);
    const doubt = session.view.rules.newNameWarning('role', roleid);
    if (doubt !== undefined) session.warnings.push(doubt);
    session.change({ op: 'addRole', id: roleid, privileges: privs });
  },
});

/** Replaces or extends a custom role's privileges. */
export const modifyRole = operation({
  parameters: { roleid: ROLEID, privs: PRIVS, append: flag('keep the privileges that the role has') },
  writes: true,
  failure: 'update role failed',
  run(session, { roleid, privs, append }): void {
    requireCustom(session, roleid, 'modified');
    const privileges = append ? [...new Set([...rolePrivileges(session, roleid), ...privs])] : privs;
    session.change({ op: 'updateRole', id: roleid, privileges });
  },
});

/** Deletes a custom role. */
export const deleteRole = operation({
  parameters: { roleid: ROLEID },
  writes: true,
  failure: 'delete role failed',
  run(session, { roleid }): void {
    requireCustom(session, roleid, 'deleted');
    session.change({ op: 'removeRole', id: roleid });
  },
});

function rolePrivileges(session: Session, role: string): readonly string[] {
  session.require('role', role);
  return session.view.roles.get(role)?.privileges ?? [];
}

function requireCustom(session: Session, role: string, verb: string): void {
  session.require('role', role);
  if (!session.view.isBuiltIn(role)) return;
  throw new AdminError('conflict', { status: 500, message: `auto-generated role ${quote(role)} cannot be ${verb}` });
}
