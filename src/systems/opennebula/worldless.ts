// Which changes a config can take without the world that it was made from.

import type { EngineView } from '../../core/index.js';
import type { System } from '../../system-api/system.js';
import { ONEADMIN } from './catalog.js';
import { selectionAt } from './paths.js';

/** A config lacks the rules as written, the next ids, and what a new user or group would get. */
export const needsWorld: NonNullable<System['needsWorld']> = (view, request, by) => {
  // Every translation has the administrators' entry. A config without it is a program's own, and stands for no more.
  if (!view.entries.has('/acl', `@${ONEADMIN}`, 'oneadmin')) return false;
  switch (request.op) {
    case 'regroup':
      return request.leave.some(
        (group) =>
          mayKeepRights(view, request.member, group) || (by === 'verb' && isPrimary(view, request.member, group)),
      );
    case 'addUser':
    case 'addGroup':
      return by === 'verb';
    case 'removeUser':
    case 'removeGroup':
      return by === 'verb' && request.id === `${ONEADMIN}`;
    default:
      return false;
  }
};

/** Whether the user has entries of their own that may be due to the group: to create in it, or as its admin. */
function mayKeepRights({ subjects }: EngineView, user: string, group: string): boolean {
  return [...(subjects.get(user)?.paths ?? [])].some(
    (path) => path === `/GROUP/${group}` || path === `/${selectionAt(path)?.type}`,
  );
}

function isPrimary({ links }: EngineView, user: string, group: string): boolean {
  return /^\d+$/.test(user) && links.parentsOf(`/USER/${user}`).includes(`/acl/USER/group/${group}`);
}
