// The engine's changes, as a system is asked to make them.

import type { Change, User } from '../core/index.js';
import type { WorldChange } from './world-change.js';

/**
 * Subjects, groups and paths have the engine's names. A new user's `id` is as it was typed. A user's memberships come
 * together, since a system may have no state between two of them.
 */
export type Request =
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

/**
 * A verb gives the system's own changes that do what is asked, or throws an error that names the system's way. Where
 * there is none, or it gives undefined, what an operator may add to any system goes to the engine, and the rest is refused.
 * No verb is asked about a token's entries, nor about an entry that expires.
 */
export type Verbs = {
  readonly [Each in Request as Each['op']]?: (request: Each) => readonly WorldChange[] | undefined;
};

/** What the change at `at` asks for, and how many changes that takes in. */
export function requestAt(changes: readonly Change[], at: number): { requests: Request[]; length: number } {
  const change = changes[at] as Change;
  if (change.op === 'updateUser') return { requests: switchesOf(change), length: 1 };
  if (change.op === 'addUser') {
    const { id, enabled } = change;
    const joins = membershipsFrom(changes, at + 1, id, ['addMember']);
    const groups = joins.map(({ group }) => group);
    return { requests: [{ op: 'addUser', id, enabled, groups }], length: 1 + joins.length };
  }
  if (change.op !== 'addMember' && change.op !== 'removeMember') return { requests: [change], length: 1 };
  const { member } = change;
  const run = membershipsFrom(changes, at, member, ['addMember', 'removeMember']);
  const last = [...new Map(run.map(({ group, op }) => [group, op]))];
  const groupsTo = (wanted: Membership['op']): string[] => last.flatMap(([group, op]) => (op === wanted ? group : []));
  const request: Request = { op: 'regroup', member, join: groupsTo('addMember'), leave: groupsTo('removeMember') };
  return { requests: [request], length: run.length };
}

function switchesOf({ id, enabled, expires }: User): Request[] {
  return [
    ...(enabled === undefined ? [] : [{ op: 'enable', id, enabled } as const]),
    ...(expires === undefined ? [] : [{ op: 'expire', id, expires } as const]),
  ];
}

function membershipsFrom(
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
