// What the engine's changes, and so the command line's verbs, mean in oVirt.

import { quote } from '../../base/quote.js';
import { conflict, type Entry, isGroup, type Link } from '../../core/index.js';
import type { Verbs } from '../../system-api/requests.js';
import { type ActionGroup, isAdminGroup } from './action-groups.js';
import type { OvirtChange } from './changes/change.js';
import { orSystem } from './changes/objects.js';
import { requireGroup } from './changes/principals.js';
import { requirePrincipal, requireRole } from './names.js';
import { describe, requireObject } from './object-names.js';
import { SYSTEM } from './paths.js';
import type { Site } from './site.js';
import { principalOf } from './translate.js';
import { EVERYONE_GROUP } from './world.js';

export function verbsOf(site: Site): Verbs {
  return {
    grant,
    revoke: (entry) => revoke(site, entry),
    addUser: ({ id, groups, enabled }): OvirtChange[] => [{ op: 'addUser', name: id, groups, enabled }],
    removeUser: ({ id }): OvirtChange[] => [{ op: 'removeUser', name: id }],
    regroup: ({ member, join, leave }) => [regrouping(site, member, join, leave)],
    addGroup: ({ id, members = [] }): OvirtChange[] => [
      { op: 'addGroup', name: id },
      ...members.map((member) => regrouping(site, member, [id], [])),
    ],
    removeGroup: ({ id }): OvirtChange[] => [{ op: 'removeGroup', name: id }],
    addRole: ({ id, privileges }): OvirtChange[] => [
      {
        op: 'addRole',
        name: id,
        type: privileges.some(isAdminGroup) ? 'ADMIN' : 'USER',
        actionGroups: privileges as ActionGroup[],
      },
    ],
    updateRole: ({ id, privileges }): OvirtChange[] => [
      { op: 'updateRole', name: id, actionGroups: privileges as ActionGroup[] },
    ],
    removeRole: ({ id }): OvirtChange[] => [{ op: 'removeRole', name: id }],
    link: (link) => relinking(site, link, true),
    unlink: (link) => relinking(site, link, false),
    removeTree: ({ path }): OvirtChange[] => [{ op: 'removeObject', object: path }],
    move() {
      throw conflict("an oVirt object keeps its id; give it other parents with the change 'moveObject'");
    },
    addPool: refusePool,
    updatePool: refusePool,
    removePool: refusePool,
    addToPool: refusePool,
    removeFromPool: refusePool,
  };
}

function grant({ path, subject, role, propagate }: Entry): OvirtChange[] {
  if (propagate === false) {
    throw conflict('an oVirt permission always reaches all that is in its object; grant it on an object further down');
  }
  return [{ op: 'addPermission', principal: subject, role, object: path }];
}

/** Revoking what is not there changes nothing, unless that would hide that the role is inherited. */
function revoke(site: Site, entry: Entry): OvirtChange[] {
  const { hierarchy } = site;
  const subject = requirePrincipal(site, entry.subject);
  const role = requireRole(site, entry.role);
  const object = requireObject(hierarchy, entry.path);
  const source = hierarchy
    .ancestryOf(object)
    .find(({ id }) => site.holds({ principal: principalOf(subject), role, object: id }));
  if (source === object) return [{ op: 'removePermission', principal: subject, role, object: object.path }];
  if (source) throw conflict(`the permission is on ${describe(source)}, and is only inherited here; remove it there`);
  return [];
}

function regrouping(site: Site, member: string, join: readonly string[], leave: readonly string[]): OvirtChange {
  if (isGroup(member)) {
    throw conflict(`oVirt's groups are flat, so ${quote(member)} cannot be in one; add its users instead`);
  }
  const left = leave.map((group) => requireGroup(site, group));
  if (left.includes(EVERYONE_GROUP)) throw conflict('every user is in the group Everyone');
  const kept = site.groupsOf(member).filter((group) => !left.includes(group));
  return { op: 'setGroups', user: member, groups: [...kept, ...join] };
}

function relinking({ hierarchy }: Site, link: Link, present: boolean): OvirtChange[] {
  const [object, parent] = [requireObject(hierarchy, link.path), requireObject(hierarchy, link.parent)];
  if (object.parents.includes(parent.id) === present) return [];
  const others = object.parents.filter((id) => id !== parent.id && id !== SYSTEM);
  const parents = orSystem(present ? [...others, parent.id] : others);
  return [{ op: 'moveObject', object: object.path, parents: parents.map((id) => hierarchy.pathOf(id)) }];
}

function refusePool(): never {
  throw conflict(
    "an oVirt VM pool is an object, and passes nothing down; use the changes 'addObject' and 'moveObject'",
  );
}
