// What OpenNebula does for each of the engine's changes.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict, type Entry, type Link } from '../../core/index.js';
import { refusing, type Verbs } from '../../system-api/define-world.js';
import { grant, revoke } from './acl-verbs.js';
import { ONEADMIN, USERS } from './catalog.js';
import type { OpenNebulaChange } from './changes/change.js';
import { requireUser } from './changes/edits.js';
import { findLocked } from './entries.js';
import { parseId, requireObject, resolveId } from './lookup.js';
import { resolveRulePath } from './names.js';
import { parseSelection, pathOf } from './paths.js';
import type { Records } from './records.js';

const NO_ROLES = 'OpenNebula has no roles of your own; grant the rights USE, MANAGE, ADMIN and CREATE';
const NO_POOLS =
  'OpenNebula has no pools; put the objects in a group with a chown change, and grant on /acl/TYPE/group/GROUP';

/** OpenNebula's changes for each request. */
export const VERBS: Verbs<Records, OpenNebulaChange> = {
  grant: (zone, entry) => (entry.role === 'oneadmin' ? setAdministrator(zone, entry, true) : grant(zone, entry)),
  revoke: (zone, entry) => (entry.role === 'oneadmin' ? setAdministrator(zone, entry, false) : revoke(zone, entry)),

  addUser: (zone, { id, enabled, groups }) => [
    {
      op: 'addUser',
      ...parseIdOrName(zone, 'user', id),
      ...(groups.length > 0 && { groups }),
      ...(enabled === false && { enabled }),
    },
  ],
  enable: (zone, { id, enabled }) => {
    const user = resolveId(zone, 'USER', id);
    if (user === ONEADMIN && !enabled) throw conflict('oneadmin cannot be disabled');
    return [{ op: 'updateUser', user, enabled }];
  },
  regroup: (zone, { member, join, leave }) => regroup(zone, member, groupIds(zone, join), groupIds(zone, leave)),
  removeUser: (zone, { id }) => remove(zone, pathOf({ type: 'USER', id: resolveId(zone, 'USER', id) })),

  addGroup: (zone, { id: typed, members = [] }) => {
    const group = parseIdOrName(zone, 'group', typed);
    const id = 'id' in group ? group.id : zone.nextIds.of('GROUP');
    return [{ op: 'addGroup', ...group }, ...members.flatMap((member) => regroup(zone, member, [id], []))];
  },
  removeGroup: (zone, { id }) => remove(zone, pathOf({ type: 'GROUP', id: resolveId(zone, 'GROUP', id) })),

  link: (zone, link) => setCluster(zone, link, true),
  unlink: (zone, link) => setCluster(zone, link, false),
  removeTree: (zone, { path }) => remove(zone, path),
  removePolicy: (zone, { id }) => {
    const object = findLocked(id, zone);
    return object && [{ op: 'unlock', object: pathOf(object) }];
  },

  move: refusing('an object keeps its id in OpenNebula; rename it with an updateObject change, or apply a chown'),
  addRole: refusing(NO_ROLES),
  updateRole: refusing(NO_ROLES),
  removeRole: refusing(NO_ROLES),
  addPool: refusing(NO_POOLS),
  addToPool: refusing(NO_POOLS),
};

/** A number is the id of the new user or group, and anything else its name. */
function parseIdOrName(zone: Records, kind: 'user' | 'group', typed: string): { id: number } | { name: string } {
  const id = parseId(typed);
  // The new id would take the place of that name.
  if (kind === 'user' && zone.idsNamed('USER', typed).length > 0) return { name: typed };
  if (id !== undefined) return { id };
  const [stray] = (kind === 'user' ? /^[@*]|[\s:!\p{Cc}]/u : /^@|\p{Cc}/u).exec(typed) ?? [];
  if (typed !== '' && stray === undefined) return { name: typed };
  throw new PermtreeError(
    'invalid-name',
    `invalid ${kind} name ${quote(typed)}: ${stray ? `it has ${quote(stray)}` : 'it is empty'}`,
  );
}

function groupIds(zone: Records, groups: readonly string[]): number[] {
  return groups.map((group) => resolveId(zone, 'GROUP', group));
}

/** The user keeps their primary group. If they leave it, the next one takes its place, as with `oneuser chgrp`. */
function regroup(zone: Records, member: string, join: readonly number[], leave: readonly number[]): OpenNebulaChange[] {
  if (member.startsWith('@') || member === '*') throw conflict('only a user can be in a group of OpenNebula');
  const { id: user, groups: before } = requireUser(zone, resolveId(zone, 'USER', member));
  if (user === ONEADMIN && leave.includes(ONEADMIN)) throw conflict('oneadmin cannot leave the group oneadmin');
  const groups = [...before.filter((group) => !leave.includes(group)), ...join];
  if (groups.length === 0) throw conflict('a user of OpenNebula needs a primary group; name one, such as users');
  return [{ op: 'updateUser', user, groups }];
}

function setAdministrator(zone: Records, { path, subject, propagate }: Entry, joins: boolean): OpenNebulaChange[] {
  if ((path !== '/acl' && path !== '/') || (joins && propagate === false) || /^[@*]/.test(subject)) {
    throw conflict('the role oneadmin is for the users in the group oneadmin, on all of /acl; change their groups');
  }
  return joins ? regroup(zone, subject, [ONEADMIN], []) : regroup(zone, subject, [], [ONEADMIN]);
}

function remove(zone: Records, path: string): OpenNebulaChange[] {
  const object = requireObject(zone, path);
  if (object.type === 'GROUP' && object.id === USERS) throw conflict("the group users is OpenNebula's own, and stays");
  if (object.lock === 'USE' || object.lock === 'MANAGE') throw conflict('it is locked; apply an unlock change first');
  return [{ op: 'remove', object: path }];
}

/** A host that joins a cluster leaves the one before. */
function setCluster(zone: Records, { path, parent }: Link, joins: boolean): OpenNebulaChange[] {
  const object = requireObject(zone, path);
  const selection = parent.startsWith('/acl/') ? parseSelection(resolveRulePath(zone, parent)) : undefined;
  if (selection?.type !== object.type || selection.objects.sign !== '%') {
    throw conflict(`it can be linked only to /acl/${object.type}/cluster/CLUSTER; its group is set by a chown change`);
  }
  const { id } = selection.objects;
  const others = joins && object.type === 'HOST' ? [] : object.clusters.filter((each) => each !== id);
  return [{ op: 'updateObject', object: path, clusters: joins ? [...others, id] : others }];
}
