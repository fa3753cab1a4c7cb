// What OpenNebula does for each of the engine's changes.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict, type Entry, type Link } from '../../core/index.js';
import type { Verbs } from '../../system-api/requests.js';
import { grant, revoke } from './acl-verbs.js';
import { ONEADMIN, USERS } from './catalog.js';
import type { OpenNebulaChange } from './change.js';
import { existingUser } from './edits.js';
import { idOf, objectAt, writtenId } from './lookup.js';
import { rulePath } from './names.js';
import { pathOf, selectionAt } from './paths.js';
import { lockedBy } from './translate.js';
import type { Zone } from './zone.js';

const NO_ROLES = 'OpenNebula has no roles of your own; grant the rights USE, MANAGE, ADMIN and CREATE';
const NO_POOLS =
  'OpenNebula has no pools; put the objects in a group with a chown change, and grant on /acl/TYPE/group/GROUP';

export function verbsFor(zone: Zone): Verbs {
  return {
    grant: (entry) => (entry.role === 'oneadmin' ? administer(zone, entry, true) : grant(zone, entry)),
    revoke: (entry) => (entry.role === 'oneadmin' ? administer(zone, entry, false) : revoke(zone, entry)),

    addUser: ({ id, enabled, groups }): OpenNebulaChange[] => [
      {
        op: 'addUser',
        ...identity(zone, 'user', id),
        ...(groups.length > 0 && { groups }),
        ...(enabled === false && { enabled }),
      },
    ],
    enable: ({ id, enabled }): OpenNebulaChange[] => {
      const user = idOf(zone, 'USER', id);
      if (user === ONEADMIN && !enabled) throw conflict('oneadmin cannot be disabled');
      return [{ op: 'updateUser', user, enabled }];
    },
    regroup: ({ member, join, leave }) => regroup(zone, member, groupIds(zone, join), groupIds(zone, leave)),
    removeUser: ({ id }) => remove(zone, pathOf({ type: 'USER', id: idOf(zone, 'USER', id) })),

    addGroup: ({ id: typed, members = [] }): OpenNebulaChange[] => {
      const group = identity(zone, 'group', typed);
      const id = 'id' in group ? group.id : zone.nextIds.of('GROUP');
      return [{ op: 'addGroup', ...group }, ...members.flatMap((member) => regroup(zone, member, [id], []))];
    },
    removeGroup: ({ id }) => remove(zone, pathOf({ type: 'GROUP', id: idOf(zone, 'GROUP', id) })),

    link: (link) => recluster(zone, link, true),
    unlink: (link) => recluster(zone, link, false),
    removeTree: ({ path }) => remove(zone, path),
    removePolicy: ({ id }): OpenNebulaChange[] | undefined => {
      const object = lockedBy(id, zone);
      return object && [{ op: 'unlock', object: pathOf(object) }];
    },

    move: refusing('an object keeps its id in OpenNebula; rename it with an updateObject change, or apply a chown'),
    addRole: refusing(NO_ROLES),
    updateRole: refusing(NO_ROLES),
    removeRole: refusing(NO_ROLES),
    addPool: refusing(NO_POOLS),
    addToPool: refusing(NO_POOLS),
  };
}

function refusing(message: string): () => never {
  return () => {
    throw conflict(message);
  };
}

/** A number is the id of the new user or group, and anything else its name. */
function identity(zone: Zone, kind: 'user' | 'group', typed: string): { id: number } | { name: string } {
  const id = writtenId(typed);
  // The new id would take the place of that name.
  if (kind === 'user' && zone.idsNamed('USER', typed).size > 0) return { name: typed };
  if (id !== undefined) return { id };
  const [stray] = (kind === 'user' ? /^[@*]|[\s:!\p{Cc}]/u : /^@|\p{Cc}/u).exec(typed) ?? [];
  if (typed !== '' && stray === undefined) return { name: typed };
  throw new PermtreeError(
    'invalid-name',
    `invalid ${kind} name ${quote(typed)}: ${stray ? `it has ${quote(stray)}` : 'it is empty'}`,
  );
}

function groupIds(zone: Zone, groups: readonly string[]): number[] {
  return groups.map((group) => idOf(zone, 'GROUP', group));
}

/** The primary group stays that. If it is left, the next takes its place, as with `oneuser chgrp`. */
function regroup(zone: Zone, member: string, join: readonly number[], leave: readonly number[]): OpenNebulaChange[] {
  if (member.startsWith('@') || member === '*') throw conflict('only a user can be in a group of OpenNebula');
  const { id: user, groups: before } = existingUser(zone, idOf(zone, 'USER', member));
  if (user === ONEADMIN && leave.includes(ONEADMIN)) throw conflict('oneadmin cannot leave the group oneadmin');
  const groups = [...before.filter((group) => !leave.includes(group)), ...join];
  if (groups.length === 0) throw conflict('a user of OpenNebula needs a primary group; name one, such as users');
  return [{ op: 'updateUser', user, groups }];
}

function administer(zone: Zone, { path, subject, propagate }: Entry, joins: boolean): OpenNebulaChange[] {
  if ((path !== '/acl' && path !== '/') || (joins && propagate === false) || /^[@*]/.test(subject)) {
    throw conflict('the role oneadmin is for the users in the group oneadmin, on all of /acl; change their groups');
  }
  return joins ? regroup(zone, subject, [ONEADMIN], []) : regroup(zone, subject, [], [ONEADMIN]);
}

function remove(zone: Zone, path: string): OpenNebulaChange[] {
  const object = objectAt(zone, path);
  if (object.type === 'GROUP' && object.id === USERS) throw conflict("the group users is OpenNebula's own, and stays");
  if (object.lock === 'USE' || object.lock === 'MANAGE') throw conflict('it is locked; apply an unlock change first');
  return [{ op: 'remove', object: path }];
}

/** A host that joins a cluster leaves the one before. */
function recluster(zone: Zone, { path, parent }: Link, joins: boolean): OpenNebulaChange[] {
  const object = objectAt(zone, path);
  const selection = parent.startsWith('/acl/') ? selectionAt(rulePath(zone, parent)) : undefined;
  if (selection?.type !== object.type || selection.objects.sign !== '%') {
    throw conflict(`it can be linked only to /acl/${object.type}/cluster/CLUSTER; its group is set by a chown change`);
  }
  const { id } = selection.objects;
  const others = joins && object.type === 'HOST' ? [] : object.clusters.filter((each) => each !== id);
  return [{ op: 'updateObject', object: path, clusters: joins ? [...others, id] : others }];
}
