import { type EntityJson, preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import { type Entry, type Estate, privilegesOf } from '../estate.js';
import { type Baseline, entriesBySubject, groupsByUser, peer, poolByVm } from './baseline.js';

/** Preparsed policies: either all of them, or for each subject only those that concern it. */
export function cedar(estate: Estate, policies: 'all' | 'sliced'): Baseline {
  const groups = groupsByUser(estate);
  const pools = poolByVm(estate);
  if (policies === 'all') preparse('all', estate.config.entries);
  else for (const [subject, entries] of entriesBySubject(estate)) preparse(subject, entries);

  function holds(subject: string, path: string, privilege: string): boolean {
    const pool = pools.get(path);
    const answer = statefulIsAuthorized({
      principal: { type: 'Subject', id: subject },
      action: { type: 'Action', id: privilege },
      resource: { type: 'Path', id: path },
      context: {},
      preparsedPolicySetId: policies === 'all' ? 'all' : subject,
      entities: [
        entity('Subject', subject, groups.get(subject) ?? []),
        entity('Path', path, pool === undefined ? ['/', '/vms'] : ['/', '/vms', pool]),
      ],
    });
    if (answer.type !== 'success') throw new Error(JSON.stringify(answer.errors));
    return answer.response.decision === 'allow';
  }

  return peer(estate, holds);
}

function entity(type: string, id: string, parents: readonly string[]): EntityJson {
  return { uid: { type, id }, attrs: {}, parents: parents.map((parent) => ({ type, id: parent })) };
}

function preparse(id: string, entries: readonly Entry[]): void {
  const answer = preparsePolicySet(id, { staticPolicies: entries.map(toPolicy).join('\n') });
  if (answer.type !== 'success') throw new Error(JSON.stringify(answer.errors));
}

function toPolicy({ path, subject, role }: Entry): string {
  const actions = privilegesOf(role).flatMap((name) => (name.startsWith('VM.') ? `Action::"${name}"` : []));
  const [effect, action] = role === 'NoAccess' ? ['forbid', 'action'] : ['permit', `action in [${actions.join(', ')}]`];
  return `${effect} (principal in Subject::"${subject}", ${action}, resource in Path::"${path}");`;
}
