import { flag, natural, optional, text, texts } from '../../../base/shape.js';
import type { Table } from '../../../system-api/tables.js';
import { type Operations, operation } from '../../../system-api/world-change.js';
import { SHARE } from '../checks.js';
import type { Records } from '../records.js';
import { type Kind, requireRecord } from '../references.js';
import { issueToken, removeUser, revokeToken } from './accounts.js';
import { addHost, addPolicy, addRole, addUser, addVm, putSettings } from './add.js';
import type { Change } from './change.js';
import { removeHost, share, unshare } from './objects.js';
import { cloneRole, deleteRole, purgeRole, requireCustom, restoreRole } from './roles.js';

const NAME = { name: text };

/** What makes each of the changes of OpenIDCS. Those without a list of fields check a whole record themselves. */
export const OPERATIONS: Operations<Records, Change> = {
  updateSettings: (records, update) => putSettings(records, { ...records.settings, ...update }),
  addHost: operation(NAME, (records, { name }) => addHost(records, name)),
  removeHost: operation(NAME, removeHost),
  addUser: (records, user) => addUser(records, user),
  updateUser: (records, update) => addUser(records, updated(records.users, 'user', update), 'replace'),
  removeUser: operation(NAME, removeUser),
  addVm: (records, vm) => addVm(records, vm),
  updateVm: (records, update) => addVm(records, updated(records.vms, 'VM', update), 'replace'),
  removeVm: operation(NAME, (records, { name }) => remove(records.vms, 'VM', name)),
  share: operation({ vm: text, user: text, permissions: SHARE }, share),
  unshare: operation({ vm: text, user: text }, unshare),
  addRole: operation({ ...NAME, desc: optional(text), permissions: texts }, (records, role) => addRole(records, role)),
  updateRole: operation({ ...NAME, desc: optional(text), permissions: optional(texts) }, (records, update) =>
    addRole(records, { ...requireCustom(records, update.name), ...update }, 'replace'),
  ),
  cloneRole: operation({ from: text, ...NAME }, cloneRole),
  deleteRole: operation(NAME, deleteRole),
  restoreRole: operation(NAME, restoreRole),
  purgeRole: operation(NAME, purgeRole),
  addPolicy: (records, policy) => addPolicy(records, policy),
  updatePolicy: (records, update) => addPolicy(records, updated(records.policies, 'policy', update), 'replace'),
  removePolicy: operation(NAME, (records, { name }) => remove(records.policies, 'policy', name)),
  issueToken: operation({ user: text, ...NAME, frozen: optional(flag), expires: optional(natural) }, issueToken),
  revokeToken: operation({ user: text, ...NAME }, revokeToken),
};

function updated<T>(table: Table<string, T>, kind: Kind, update: { readonly name: string }): T {
  return { ...requireRecord(table, kind, update.name), ...update };
}

function remove<T>(table: Table<string, T>, kind: Kind, name: string): void {
  requireRecord(table, kind, name);
  table.delete(name);
}
