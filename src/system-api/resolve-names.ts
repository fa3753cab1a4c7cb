// Replaces the names that people type in a request with the engine's.

import { texts } from '../base/shape.js';
import type { EngineView, Policy } from '../core/index.js';
import type { Names } from './names.js';
import type { VerbRequest } from './requests.js';

/** The engine's id for a group that is typed without its `@`. */
export function groupOf({ subjectOf }: Pick<Names, 'subjectOf'>, typed: string): string {
  return subjectOf(`@${typed}`).slice(1);
}

/** `request` with the engine's names. Throws at a name that is ambiguous, or at a path that names nothing. */
export function resolveNames({ entries }: EngineView, names: Names, request: VerbRequest): VerbRequest {
  const { subjectOf, pathOf } = names;
  const groupsOf = (groups: readonly string[]): string[] => groups.map((typed) => groupOf(names, typed));
  switch (request.op) {
    case 'grant':
    case 'revoke': {
      const subject = subjectOf(request.subject);
      // A token's entry may have outlived its object.
      const isLeftOver = request.op === 'revoke' && entries.has(request.path, subject, request.role);
      return { ...request, subject, path: isLeftOver ? request.path : pathOf(request.path) };
    }
    case 'addUser':
      return { ...request, groups: groupsOf(request.groups) };
    case 'regroup':
      return {
        ...request,
        member: subjectOf(request.member),
        join: groupsOf(request.join),
        leave: groupsOf(request.leave),
      };
    case 'enable':
    case 'expire':
    case 'removeUser':
    case 'addToken':
    case 'updateToken':
    case 'removeToken':
      return { ...request, id: subjectOf(request.id) };
    case 'addGroup':
      return { ...request, members: request.members?.map(subjectOf) };
    case 'updateGroup':
    case 'removeGroup':
      return { ...request, id: groupOf(names, request.id) };
    case 'addPolicy':
      return { ...resolvePolicyNames(request, names), op: 'addPolicy' };
    default:
      return request;
  }
}

/** `policy` with the engine's names: a deny on an object's name would match nothing. Malformed fields pass unchanged. */
export function resolvePolicyNames(policy: Policy, { subjectOf, pathOf }: Names): Policy {
  const { subjects, paths } = policy;
  const isExact = (path: Policy['paths'][number]): path is string => typeof path === 'string' && !path.includes('*');
  return {
    ...policy,
    ...(texts.accepts(subjects) && { subjects: subjects?.map(subjectOf) }),
    ...(Array.isArray(paths) && { paths: paths.map((path) => (isExact(path) ? pathOf(path) : path)) }),
  };
}
