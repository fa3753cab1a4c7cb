// The engine's changes, regrouped into the requests that a system's verbs take.

import type { Change, User } from '../core/index.js';

/**
 * What a change of the engine asks a system to do. A user's memberships come together, since a system may allow no
 * state between two of them. Once resolved, it has the engine's names, except for the `id` of a new user or group.
 */
export type VerbRequest =
  | Exclude<Change, { op: 'addUser' | 'updateUser' | 'addMember' | 'removeMember' }>
  | { readonly op: 'addUser'; readonly id: string; readonly enabled?: boolean; readonly groups: readonly string[] }
  | { readonly op: 'enable'; readonly id: string; readonly enabled: boolean }
  | { readonly op: 'expire'; readonly id: string; readonly expires: number }
  | {
      readonly op: 'regroup';
      readonly member: string;
      readonly join: readonly string[];
      readonly leave: readonly string[];
    };

type Membership = Extract<Change, { op: 'addMember' | 'removeMember' }>;

/** The requests that `changes` make, in groups. Each group has the index of the change that begins it. */
export function* readRequests(changes: readonly Change[]): Iterable<{ index: number; requests: VerbRequest[] }> {
  for (let index = 0; index < changes.length; ) {
    const { requests, length } = readRequestsAt(changes, index);
    yield { index, requests };
    index += length;
  }
}

/** The requests that begin at `at`, and how many changes they cover. */
function readRequestsAt(changes: readonly Change[], at: number): { requests: VerbRequest[]; length: number } {
  const change = changes[at] as Change;
  if (change.op === 'updateUser') return { requests: splitUpdate(change), length: 1 };
  if (change.op === 'addUser') {
    const { id, enabled } = change;
    const joins = readMemberships(changes, at + 1, id, ['addMember']);
    const groups = joins.map(({ group }) => group);
    return { requests: [{ op: 'addUser', id, enabled, groups }], length: 1 + joins.length };
  }
  if (change.op !== 'addMember' && change.op !== 'removeMember') return { requests: [change], length: 1 };
  const { member } = change;
  const run = readMemberships(changes, at, member, ['addMember', 'removeMember']);
  const last = [...new Map(run.map(({ group, op }) => [group, op]))];
  const groupsTo = (wanted: Membership['op']): string[] => last.flatMap(([group, op]) => (op === wanted ? group : []));
  const request: VerbRequest = { op: 'regroup', member, join: groupsTo('addMember'), leave: groupsTo('removeMember') };
  return { requests: [request], length: run.length };
}

function splitUpdate({ id, enabled, expires }: User): VerbRequest[] {
  return [
    ...(enabled === undefined ? [] : [{ op: 'enable', id, enabled } as const]),
    ...(expires === undefined ? [] : [{ op: 'expire', id, expires } as const]),
  ];
}

function readMemberships(
  changes: readonly Change[],
  start: number,
  member: string,
  ops: readonly Membership['op'][],
): Membership[] {
  const fits = (change: Change | undefined): boolean =>
    change !== undefined && 'member' in change && change.member === member && ops.includes(change.op);
  let end = start;
  while (fits(changes[end])) end++;
  return changes.slice(start, end) as Membership[];
}
