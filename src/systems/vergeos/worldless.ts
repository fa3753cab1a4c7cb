// A config that comes without its world has no keys, no root account and no disabled groups.

import type { EngineView } from '../../core/index.js';
import type { Request } from '../../system-api/requests.js';
import { hasFullAccess } from './root.js';
import { isRow } from './scope.js';

/** A program's change means just what it says, and none gives more than that. */
export function needsWorld(view: EngineView, request: Request, by: 'verb' | 'program'): boolean {
  if (by === 'program') return false;
  const mayBeRoot = (subject: string): boolean => view.users.has(subject) && hasFullAccess(view, subject);
  switch (request.op) {
    case 'addUser':
      return true;
    case 'removeUser':
      return mayBeRoot(request.id) || mayBeGrantedOn(view, '/users', request.id);
    case 'removeGroup':
      return mayBeGrantedOn(view, '/groups', `@${request.id}`);
    case 'enable':
      return !request.enabled && mayBeRoot(request.id);
    case 'expire':
      return request.expires !== 0 && mayBeRoot(request.id);
    case 'revoke':
      return request.path === '/' && mayBeRoot(request.subject);
    case 'removeTree':
      return request.path === '/';
    case 'regroup':
      return request.join.some((group) => mayBeDisabled(view, group));
    default:
      return false;
  }
}

/** Whether another's permission on the record of `subject` could outlive it. A user has one on their own record. */
function mayBeGrantedOn({ entries }: EngineView, table: '/users' | '/groups', subject: string): boolean {
  const cells = entries.cellsUnder(table).filter(({ path }) => isRow(path));
  const own = table === '/users' ? cells.filter((cell) => cell.subject.name === subject).map(({ path }) => path) : [];
  return cells.some((cell) => cell.subject.name !== subject && (own.length === 0 || own.includes(cell.path)));
}

/** A disabled group was saved as an empty one, so a new member would get what VergeOS withholds. */
function mayBeDisabled({ subjects, entries }: EngineView, group: string): boolean {
  const subject = subjects.get(`@${group}`);
  if (!subject || subject.members?.size) return false;
  return subject.groups.length > 0 || entries.cellsOf(subject).length > 0;
}
