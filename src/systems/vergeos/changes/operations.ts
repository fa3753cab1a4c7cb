import { flag, isRecord, text } from '../../../base/shape.js';
import { type Operations, operation, type WorldChange } from '../../../system-api/world-change.js';
import { bareName, tableOf } from '../accounts.js';
import { levelsSetBy } from '../model.js';
import { pathsNamed, resolvePath } from '../names.js';
import type { Records } from '../records.js';
import { setRoot } from '../root.js';
import { requirePath, type Scope, scopeAt, typeName } from '../scope.js';
import { anyScope, GROUP, PERMISSION, USER } from '../world.js';
import { addGroup, addUser, removeAccount, renameAccount, setEnabled, setMember } from './accounts.js';
import type { CloudChange, TypedScope } from './change.js';
import { clear, grant, nameRow, removeRow, revoke } from './permissions.js';

const NAME = { name: text };
const RENAME = { name: text, newName: text };
const MEMBERSHIP = { group: text, member: text };
const ON = { on: anyScope };

/** The fields of each of VergeOS's own changes, and what makes it. */
export const OPERATIONS: Operations<Records, CloudChange> = {
  grant: operation(PERMISSION, (records, { to, on, levels }) =>
    grant(records, { to: resolveSubject(records, to), on: resolveScope(records, on), levels }),
  ),
  revoke: operation(PERMISSION, (records, { to, on, levels }) =>
    revoke(records, { to: resolveSubject(records, to), on: resolveScope(records, on), levels }),
  ),
  addUser: operation(USER, addUser),
  renameUser: operation(RENAME, (records, { name, newName }) =>
    renameAccount(records, 'user', resolveSubject(records, name), newName),
  ),
  removeUser: operation(NAME, (records, { name }) => removeAccount(records, 'user', resolveSubject(records, name))),
  setRoot: operation(NAME, (records, { name }) => setRoot(records, resolveSubject(records, name))),
  addGroup: operation(GROUP, (records, group) =>
    addGroup(records, { ...group, members: group.members?.map((member) => resolveSubject(records, member)) }),
  ),
  renameGroup: operation(RENAME, (records, { name, newName }) =>
    renameAccount(records, 'group', resolveGroup(records, name), newName),
  ),
  removeGroup: operation(NAME, (records, { name }) => removeAccount(records, 'group', resolveGroup(records, name))),
  join: operation(MEMBERSHIP, (records, { group, member }) =>
    setMember(records, { group: resolveGroup(records, group), member: resolveSubject(records, member) }, true),
  ),
  leave: operation(MEMBERSHIP, (records, { group, member }) =>
    setMember(records, { group: resolveGroup(records, group), member: resolveSubject(records, member) }, false),
  ),
  setEnabled: operation({ subject: text, enabled: flag }, (records, { subject, enabled }) =>
    setEnabled(records, resolveSubject(records, subject), enabled),
  ),
  addTable: operation({ name: typeName }, (records, { name }) => records.rows.note({ type: name })),
  nameRow: operation({ ...ON, ...NAME }, (records, { on, name }) =>
    nameRow(records, resolveRowToName(records, on), name),
  ),
  removeRow: operation(ON, (records, { on }) => removeRow(records, resolveScope(records, on))),
  clear: operation(ON, (records, { on }) => clear(records, resolveScope(records, on))),
};

/** Adds the `list` that a grant of `read` sets. A malformed change is left for its operation to refuse. */
export function complete(change: WorldChange): WorldChange {
  const own = change as CloudChange;
  return own.op === 'grant' && Array.isArray(own.levels)
    ? ({ ...own, levels: levelsSetBy(own.levels) } as CloudChange)
    : own;
}

function resolveScope(records: Records, place: TypedScope): Scope {
  return records.isLiteral ? (place as Scope) : scopeAt(resolvePath(records, toTypedPath(place)));
}

/** An unknown key of letters would be taken for a name. `nameRow` takes it for a key, which is how it becomes known. */
function resolveRowToName(records: Records, place: TypedScope): Scope {
  const isNew = isRecord(place) && 'id' in place && records.rows.hasTable(place.type);
  return isNew && pathsNamed(records, place.type, `${place.id}`).length === 0 ? place : resolveScope(records, place);
}

function toTypedPath(place: TypedScope): string {
  return typeof place === 'string' && place.startsWith('/') ? place : requirePath(place as Scope);
}

/** An account goes by its name, or else by the path of its record, such as `/users/2`. */
function resolveSubject({ isLiteral, accounts }: Records, given: string): string {
  return isLiteral || accounts.get(given) ? given : (accounts.at(given) ?? given);
}

function resolveGroup(records: Records, given: string): string {
  if (records.isLiteral || records.accounts.get(`@${given}`)) return given;
  const subject = resolveSubject(records, given);
  return tableOf(subject) === 'groups' ? bareName(subject) : given;
}
