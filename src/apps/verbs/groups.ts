import { sorted, sortedById } from '../../base/order.js';
import { COMMENT, nameOf, newNameOf } from './formats.js';
import { operation } from './operation.js';
import type { Session } from './session.js';

const GROUPID = nameOf('group', 'the group');

export const listGroups = operation({
  parameters: {},
  run: (session) =>
    sortedById(session.view.groups.records())
      .filter(({ id }) => session.holdsAny(`/access/groups/${id}`, 'User.Modify', 'Sys.Audit', 'Group.Allocate'))
      .map(({ id, comment }) => ({ groupid: id, comment, users: membersOf(session, id).join(',') })),
});

export const showGroup = operation({
  parameters: { groupid: GROUPID },
  run(session, { groupid }) {
    session.require('group', groupid);
    return { comment: session.view.groups.get(groupid)?.comment, members: membersOf(session, groupid) };
  },
});

export const addGroup = operation({
  parameters: { groupid: newNameOf('group', GROUPID.description), comment: COMMENT },
  writes: true,
  failure: 'create group failed',
  run(session, { groupid, comment }): void {
    session.requireFree('group', groupid);
    session.warnOfHeritage(`@${groupid}`);
    session.change({ op: 'addGroup', id: groupid, comment });
  },
});

export const modifyGroup = operation({
  parameters: { groupid: GROUPID, comment: COMMENT },
  writes: true,
  failure: 'update group failed',
  run(session, { groupid, comment }): void {
    session.require('group', groupid);
    if (comment !== undefined) session.change({ op: 'updateGroup', id: groupid, comment });
  },
});

export const deleteGroup = operation({
  parameters: { groupid: GROUPID },
  writes: true,
  failure: 'delete group failed',
  run(session, { groupid }): void {
    session.require('group', groupid);
    session.change({ op: 'removeGroup', id: groupid });
  },
});

function membersOf({ view }: Session, group: string): string[] {
  return sorted(view.subjects.membersOf(`@${group}`));
}
