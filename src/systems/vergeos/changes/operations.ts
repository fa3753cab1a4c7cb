import { flag, isRecord, text } from '../../../base/shape.js';
import { type Operations, operation, type WorldChange } from '../../../system-api/world-change.js';
import { bareName, tableOf } from '../accounts.js';
import { levelsSetBy } from '../model.js';
import { pathsNamed, typedPath } from '../names.js';
import type { Records } from '../records.js';
import { setRoot } from '../root.js';
import { pathOf, type Scope, scopeAt, typeName } from '../scope.js';
import { anyScope, GROUP, PERMISSION, USER } from '../world.js';
import { addGroup, addUser, removeAccount, renameAccount, setEnabled, setMember } from './accounts.js';
import type { CloudChange, Place } from './change.js';
import { clear, grant, nameRow, removeRow, revoke } from './permissions.js';

const NAME = { name: text };
const RENAME = { name: text, newName: text };
const MEMBERSHIP = { group: text, member: text };
const ON = { on: anyScope };

/** The fields of each of VergeOS's own changes, and what makes it. */
export const OPERATIONS: Operations<Records, CloudChange> = {
  grant: operation(PERMISSION, (records, { to, on, levels }) =>
    grant(records, { to: subjectOf(records, to), on: scopeOf(records, on), levels }),
  ),
  revoke: operation(PERMISSION, (records, { to, on, levels }) =>
    revoke(records, { to: subjectOf(records, to), on: scopeOf(records, on), levels }),
  ),
  addUser: operation(USER, addUser),
  renameUser: operation(RENAME, (records, { name, newName }) =>
    renameAccount(records, 'user', subjectOf(records, name), newName),
  ),
  removeUser: operation(NAME, (records, { name }) => removeAccount(records, 'user', subjectOf(records, name))),
  setRoot: operation(NAME, (records, { name }) => setRoot(records, subjectOf(records, name))),
  addGroup: operation(GROUP, (records, group) =>
    addGroup(records, { ...group, members: group.members?.map((member) => subjectOf(records, member)) }),
  ),
  renameGroup: operation(RENAME, (records, { name, newName }) =>
    renameAccount(records, 'group', groupOf(records, name), newName),
  ),
  removeGroup: operation(NAME, (records, { name }) => removeAccount(records, 'group', groupOf(records, name))),
  join: operation(MEMBERSHIP, (records, { group, member }) =>
    setMember(records, { group: groupOf(records, group), member: subjectOf(records, member) }, true),
  ),
  leave: operation(MEMBERSHIP, (records, { group, member }) =>
    setMember(records, { group: groupOf(records, group), member: subjectOf(records, member) }, false),
  ),
  setEnabled: operation({ subject: text, enabled: flag }, (records, { subject, enabled }) =>
    setEnabled(records, subjectOf(records, subject), enabled),
  ),
  addTable: operation({ name: typeName }, (records, { name }) => records.rows.note({ type: name })),
  nameRow: operation({ ...ON, ...NAME }, (records, { on, name }) => nameRow(records, namedScopeOf(records, on), name)),
  removeRow: operation(ON, (records, { on }) => removeRow(records, scopeOf(records, on))),
  clear: operation(ON, (records, { on }) => clear(records, scopeOf(records, on))),
};

/** Adds the `list` that a grant of `read` sets. A malformed change is left for its operation to refuse. */
export function complete(change: WorldChange): WorldChange {
  const own = change as CloudChange;
  return own.op === 'grant' && Array.isArray(own.levels)
    ? ({ ...own, levels: levelsSetBy(own.levels) } as CloudChange)
    : own;
}

function scopeOf(records: Records, place: Place): Scope {
  return records.isLiteral ? (place as Scope) : scopeAt(typedPath(records, typedOf(place)));
}

/** An unknown key of letters would be taken for a name. `nameRow` takes it for a key, which is how it becomes known. */
function namedScopeOf(records: Records, place: Place): Scope {
  const isNew = isRecord(place) && 'id' in place && records.rows.hasTable(place.type);
  return isNew && pathsNamed(records, place.type, `${place.id}`).length === 0 ? place : scopeOf(records, place);
}

function typedOf(place: Place): string {
  return typeof place === 'string' && place.startsWith('/') ? place : pathOf(place as Scope);
}

/** An account goes by its name, or else by the path of its record, such as `/users/2`. */
function subjectOf({ isLiteral, accounts }: Records, given: string): string {
  return isLiteral || accounts.get(given) ? given : (accounts.at(given) ?? given);
}

function groupOf(records: Records, given: string): string {
  if (records.isLiteral || records.accounts.get(`@${given}`)) return given;
  const subject = subjectOf(records, given);
  return tableOf(subject) === 'groups' ? bareName(subject) : given;
}
