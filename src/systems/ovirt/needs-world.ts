import { type EngineView, type Entry, EVERYONE, isGroup } from '../../core/index.js';
import type { Request } from '../../system-api/requests.js';
import { isAdminGroup } from './action-groups.js';
import { isSuperUserRole } from './changes/permissions.js';
import { SYSTEM_PATH } from './paths.js';

/**
 * Whether oVirt might refuse `request`, or do more than it says. No entry is derived from another, so the changes of a
 * program, which means just those, cannot give a wrong allow.
 */
export function needsWorld(view: EngineView, request: Request, by: 'verb' | 'program'): boolean {
  if (by === 'program') return false;
  switch (request.op) {
    case 'grant':
      return request.propagate === false && !view.tokens.has(request.subject);
    case 'revoke': {
      const { path, subject, role } = request;
      if (subject === EVERYONE && path === SYSTEM_PATH) return true;
      return takesLastSuperUser(
        view,
        (entry) => entry.path === path && entry.subject === subject && entry.role === role,
      );
    }
    case 'removeUser':
      return takesLastSuperUser(view, ({ subject }) => subject === request.id);
    case 'removeGroup':
      return takesLastSuperUser(view, ({ subject }) => subject === `@${request.id}`);
    case 'regroup':
      return isGroup(request.member) && request.join.length > 0;
    case 'updateRole':
      // The role's type is known only if it holds an ADMIN action group already.
      return (
        request.privileges.some(isAdminGroup) && view.roles.get(request.id)?.privileges.some(isAdminGroup) === false
      );
    case 'removeRole':
      return [...view.entries.all()].some(({ role }) => role === request.id);
    case 'removeTree':
      return (
        request.path === SYSTEM_PATH ||
        view.links.childrenOf(request.path).length > 0 ||
        takesLastSuperUser(view, ({ path }) => path === request.path)
      );
    default:
      return ['move', 'link', 'addPool', 'addToPool'].includes(request.op);
  }
}

function takesLastSuperUser({ entries, tokens }: EngineView, isTaken: (entry: Entry) => boolean): boolean {
  const held = [...entries.all()].filter(({ subject, role }) => isSuperUserRole(role) && !tokens.has(subject));
  return held.length > 0 && held.every(isTaken);
}
