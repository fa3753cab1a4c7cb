import { sorted, sortedById } from '../../base/order.js';
import { COMMENT, existingName, newName } from './formats.js';
import { operation } from './operation.js';
import type { Session } from './session.js';

const GROUPID = existingName('group', 'the group');

/** Lists the groups that the caller may see. */
export const listGroups = operation({
  parameters: {},
  run: (session) =>
    sortedById(session.view.groups.records())
      .filter(({ id }) => session.holdsAny(`/access/groups/${id}`, 'User.Modify', 'Sys.Audit', 'Group.Allocate'))
      .map(({ id, comment }) => ({ groupid: id, comment, users: sortedMembers(session, id).join(',') })),
});

/** Shows a group's comment and members. */
export const showGroup = operation({
  parameters: { groupid: GROUPID },
  run(session, { groupid }) {
    session.require('group', groupid);
    return { comment: session.view.groups.get(groupid)?.comment, members: sortedMembers(session, groupid) };
  },
});

/** Adds a group. */
export const addGroup = operation({
  parameters: { groupid: newName('group', GROUPID.description), comment: COMMENT },
  writes: true,
  failure: 'create group failed',
  run(session, { groupid, comment }): void {
    session.requireFree('group', groupid);
    session.warnIfAlreadyNamed(`@${groupid}`);
    session.change({ op: 'addGroup', id: groupid, comment });
  },
});

/** Changes a group's comment. */
export const modifyGroup = operation({
  parameters: { groupid: GROUPID, comment: COMMENT },
  writes: true,
  failure: 'update group failed',
  run(session, { groupid, comment }): void {
    session.require('group', groupid);
    if (comment !== undefined) session.change({ op: 'updateGroup', id: groupid, comment });
  },
});

/** Deletes a group. */
export const deleteGroup = operation({
  parameters: { groupid: GROUPID },
  writes: true,
  failure: 'delete group failed',
  run(session, { groupid }): void {
    session.require('group', groupid);
    session.change({ op: 'removeGroup', id: groupid });
  },
});

function sortedMembers({ view }: Session, group: string): string[] {
  return sorted(view.subjects.membersOf(`@${group}`));
}
