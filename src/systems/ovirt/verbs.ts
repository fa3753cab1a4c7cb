// What the engine's changes, and so the command line's verbs, mean in oVirt.

import { quote } from '../../base/quote.js';
import { conflict, type Entry, isGroup, type Link } from '../../core/index.js';
import { forPools, refusing, type Verbs } from '../../system-api/define-world.js';
import { type ActionGroup, isAdminGroup } from './action-groups.js';
import type { OvirtChange } from './changes/change.js';
import { orSystem } from './changes/objects.js';
import { requireGroup } from './changes/principals.js';
import { requirePrincipal, requireRole } from './names.js';
import { describeObject, requireObject } from './object-names.js';
import { objectPath, SYSTEM } from './paths.js';
import type { Records } from './records.js';
import { EVERYONE_GROUP, toPrincipal } from './world.js';

const refusePool = refusing(
  "an oVirt VM pool is an object, and passes nothing down; use the changes 'addObject' and 'moveObject'",
);

/** oVirt's changes for each request. */
export const VERBS: Verbs<Records, OvirtChange> = {
  grant,
  revoke,
  addUser: (_, { id, groups, enabled }) => [{ op: 'addUser', name: id, groups, enabled }],
  removeUser: (_, { id }) => [{ op: 'removeUser', name: id }],
  regroup: (records, { member, join, leave }) => [regroup(records, member, join, leave)],
  addGroup: (records, { id, members = [] }) => [
    { op: 'addGroup', name: id },
    ...members.map((member) => regroup(records, member, [id], [])),
  ],
  removeGroup: (_, { id }) => [{ op: 'removeGroup', name: id }],
  addRole(_, { id, privileges }) {
    const type = privileges.some(isAdminGroup) ? 'ADMIN' : 'USER';
    return [{ op: 'addRole', name: id, type, actionGroups: privileges as ActionGroup[] }];
  },
  updateRole: (_, { id, privileges }) => [{ op: 'updateRole', name: id, actionGroups: privileges as ActionGroup[] }],
  removeRole: (_, { id }) => [{ op: 'removeRole', name: id }],
  link: (records, link) => relink(records, link, true),
  unlink: (records, link) => relink(records, link, false),
  removeTree: (_, { path }) => [{ op: 'removeObject', object: path }],
  move: refusing("an oVirt object keeps its id; give it other parents with the change 'moveObject'"),
  ...forPools(refusePool),
};

function grant(_: Records, { path, subject, role, propagate }: Entry): OvirtChange[] {
  if (propagate === false) {
    throw conflict('an oVirt permission always reaches all that is in its object; grant it on an object further down');
  }
  return [{ op: 'addPermission', principal: subject, role, object: path }];
}

/** Revoking what is not there changes nothing, unless that would hide that the role is inherited. */
function revoke(records: Records, entry: Entry): OvirtChange[] {
  const { hierarchy } = records;
  const subject = requirePrincipal(records, entry.subject);
  const role = requireRole(records, entry.role);
  const object = requireObject(hierarchy, entry.path);
  const source = hierarchy
    .ancestryOf(object)
    .find(({ id }) => records.holds({ principal: toPrincipal(subject), role, object: id }));
  if (source === object) return [{ op: 'removePermission', principal: subject, role, object: object.path }];
  if (source)
    throw conflict(`the permission is on ${describeObject(source)}, and is only inherited here; remove it there`);
  return [];
}

function regroup(records: Records, member: string, join: readonly string[], leave: readonly string[]): OvirtChange {
  if (isGroup(member)) {
    throw conflict(`oVirt's groups are flat, so ${quote(member)} cannot be in one; add its users instead`);
  }
  const left = leave.map((group) => requireGroup(records, group));
  if (left.includes(EVERYONE_GROUP)) throw conflict('every user is in the group Everyone');
  const kept = (records.users.get(member)?.groups ?? []).filter((group) => !left.includes(group));
  return { op: 'setGroups', user: member, groups: [...kept, ...join] };
}

function relink({ hierarchy }: Records, link: Link, present: boolean): OvirtChange[] {
  const [object, parent] = [requireObject(hierarchy, link.path), requireObject(hierarchy, link.parent)];
  if (object.parents.includes(parent.id) === present) return [];
  const others = object.parents.filter((id) => id !== parent.id && id !== SYSTEM);
  const parents = orSystem(present ? [...others, parent.id] : others);
  return [{ op: 'moveObject', object: object.path, parents: parents.map(objectPath) }];
}
