import { flag, natural, optional, text, texts } from '../../../base/shape.js';
import { type Handlers, shaped } from '../../../system-api/world-change.js';
import type { Change } from '../change.js';
import type { Table } from '../indexed-table.js';
import { addHost, addPolicy, addRole, addUser, addVm, putSettings } from '../records.js';
import { type Kind, requireRecord } from '../references.js';
import { SHARE } from '../shapes.js';
import type { Records } from '../tables.js';
import { issueToken, removeUser, revokeToken } from './accounts.js';
import { removeHost, share, unshare } from './objects.js';
import { cloneRole, deleteRole, purgeRole, requireCustom, restoreRole } from './roles.js';

const NAME = { name: text };

/** Those that are not `shaped` check a whole record themselves. */
export const HANDLERS: Handlers<Records, Change> = {
  updateSettings: (records, update) => putSettings(records, { ...records.settings, ...update }),
  addHost: shaped(NAME, (records, { name }) => addHost(records, name)),
  removeHost: shaped(NAME, removeHost),
  addUser,
  updateUser: (records, update) => addUser(records, { ...take(records.users, 'user', update.name), ...update }),
  removeUser: shaped(NAME, removeUser),
  addVm,
  updateVm: (records, update) => addVm(records, { ...take(records.vms, 'VM', update.name), ...update }),
  removeVm: shaped(NAME, (records, { name }) => remove(records.vms, 'VM', name)),
  share: shaped({ vm: text, user: text, permissions: SHARE }, share),
  unshare: shaped({ vm: text, user: text }, unshare),
  addRole: shaped({ ...NAME, desc: optional(text), permissions: texts }, addRole),
  updateRole: shaped({ ...NAME, desc: optional(text), permissions: optional(texts) }, (records, update) => {
    requireCustom(records, update.name);
    addRole(records, { ...take(records.roles, 'role', update.name), ...update });
  }),
  cloneRole: shaped({ from: text, ...NAME }, cloneRole),
  deleteRole: shaped(NAME, deleteRole),
  restoreRole: shaped(NAME, restoreRole),
  purgeRole: shaped(NAME, purgeRole),
  addPolicy,
  updatePolicy: (records, update) =>
    addPolicy(records, { ...take(records.policies, 'policy', update.name), ...update }),
  removePolicy: shaped(NAME, (records, { name }) => remove(records.policies, 'policy', name)),
  issueToken: shaped({ user: text, ...NAME, frozen: optional(flag), expires: optional(natural) }, issueToken),
  revokeToken: shaped({ user: text, ...NAME }, revokeToken),
};

/** Makes way for the record's next version. */
function take<T>(table: Table<T>, kind: Kind, name: string): T {
  const record = requireRecord(table, kind, name);
  table.set(name, undefined);
  return record;
}

function remove<T>(table: Table<T>, kind: Kind, name: string): void {
  requireRecord(table, kind, name);
  table.delete(name);
}
