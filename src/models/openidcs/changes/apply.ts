import { located, PermtreeError } from '../../../base/errors.js';
import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { type Fields, flag, isRecord, natural, optional, shapeCheck, text, texts } from '../../../base/shape.js';
import { givenFields } from '../../records.js';
import type { Change, FieldsOf } from '../change.js';
import { addHost, addPolicy, addRole, addUser, addVm, putSettings } from '../records.js';
import { checkReferences, type Kind, requireRecord } from '../references.js';
import { SHARE } from '../shapes.js';
import type { Records } from '../world.js';
import { issueToken, removeUser, revokeToken } from './accounts.js';
import { removeHost, share, unshare } from './objects.js';
import { cloneRole, deleteRole, purgeRole, requireCustom, restoreRole } from './roles.js';

type Step<C> = (records: Records, fields: C) => void;

const NAME = { name: text };

const STEPS: { readonly [Op in Change['op']]: Step<FieldsOf<Op>> } = {
  updateSettings: (records, update) => putSettings(records, { ...records.settings, ...update }),
  addHost: shaped(NAME, (records, { name }) => addHost(records, name)),
  removeHost: shaped(NAME, removeHost),
  addUser,
  updateUser: (records, update) => addUser(records, { ...take(records.users, 'user', update.name), ...update }),
  removeUser: shaped(NAME, removeUser),
  addVm,
  updateVm: (records, update) => addVm(records, { ...take(records.vms, 'VM', update.name), ...update }),
  removeVm: shaped(NAME, (records, { name }) => take(records.vms, 'VM', name)),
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
  removePolicy: shaped(NAME, (records, { name }) => take(records.policies, 'policy', name)),
  issueToken: shaped({ user: text, ...NAME, frozen: optional(flag), expires: optional(natural) }, issueToken),
  revokeToken: shaped({ user: text, ...NAME }, revokeToken),
};

/** What `before` becomes by `changes`. It is itself left as it is. */
export function afterChanges(before: Records, changes: readonly Change[]): Records {
  if (!Array.isArray(changes)) throw invalid(`expected a list of changes, not ${quote(changes)}`);
  const records: Records = {
    settings: before.settings,
    hosts: new Set(before.hosts),
    roles: new Map(before.roles),
    users: new Map(before.users),
    vms: new Map(before.vms),
    policies: new Map(before.policies),
    tokens: new Map(before.tokens),
  };
  for (const [index, change] of changes.entries()) {
    try {
      run(records, change);
    } catch (error) {
      throw changes.length > 1 ? located(error, `changes[${index}]`) : error;
    }
  }
  checkReferences(records);
  return records;
}

function run(records: Records, change: unknown): void {
  if (!isRecord(change)) throw invalid(`expected a change, not ${quote(change)}`);
  const { op, ...fields } = change;
  if (typeof op !== 'string' || !Object.hasOwn(STEPS, op)) throw invalid(describeUnknown('op', op, Object.keys(STEPS)));
  (STEPS[op as Change['op']] as Step<unknown>)(records, givenFields(fields));
}

/** For the steps that do not check a whole record themselves. */
function shaped<C>(fields: Fields, step: Step<C>): Step<C> {
  const check = shapeCheck('invalid-change', fields);
  return (records, change) => {
    check(change);
    step(records, change);
  };
}

function take<T>(table: Map<string, T>, kind: Kind, name: string): T {
  const record = requireRecord(table, kind, name);
  table.delete(name);
  return record;
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-change', message);
}
