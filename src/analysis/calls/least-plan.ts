// The accounts, pools, roles and entries that let a separated token make some kinds of call.

import { type Context, type EngineView, type Missing, tryChanges, userOfToken } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { planNeeds } from '../fix/find-fix.js';
import { Planner } from '../fix/planner.js';
import type { CallClass } from './call-class.js';
import { isGrantable, needsForCalls, needsForLists } from './least-needs.js';
import { addPoolChanges, membershipChanges, needsDeletedPool } from './pools.js';

export interface Plan {
  readonly changes: readonly Proposal[];
  readonly needs: readonly Missing[];
  /** What is granted only so that lists are whole. */
  readonly forLists: readonly Missing[];
  readonly notes: readonly string[];
}

/** The lists' entries lie higher, so they are planned first: the deeper ones then repeat what they would hide. */
export function planGrants(
  view: EngineView,
  token: string,
  classes: readonly CallClass[],
  context: Context | undefined,
): Plan {
  const changes = [...accountChanges(view, token), ...poolChanges(view, classes)];
  const notes = new Set<string>();
  // What is held through a pool does not last if the run moves the object, so the plan does without it.
  const unpooled = Object.fromEntries(
    classes.flatMap(({ memberships }) => Object.keys(memberships).map((path) => [path, []])),
  );
  const plan = (findNeeds: typeof needsForCalls): Missing[] =>
    tryChanges(view, [...changes, ...membershipChanges(unpooled, view)], () => {
      const [needs, planner] = [findNeeds(view, token, classes), new Planner(view, true)];
      planNeeds(planner, view, token, needs, context);
      for (const change of planner.changes()) changes.push(change);
      for (const note of planner.notes) notes.add(note);
      return needs;
    });
  const [forLists, needs] = [plan(needsForLists), plan(needsForCalls)];
  const last = (change: Proposal): number => Number(change.op === 'revoke');
  return { changes: changes.sort((a, b) => last(a) - last(b)), needs, forLists, notes: [...notes] };
}

function accountChanges({ users, tokens }: EngineView, token: string): Proposal[] {
  const existing = tokens.get(token);
  const user: Proposal[] = users.has(userOfToken(token)) ? [] : [{ op: 'addUser', id: userOfToken(token) }];
  return existing?.privsep ? user : [...user, { op: existing ? 'updateToken' : 'addToken', id: token, privsep: true }];
}

function poolChanges(view: EngineView, classes: readonly CallClass[]): Proposal[] {
  const possible = classes.filter((callClass) => isGrantable(callClass.checks) && !needsDeletedPool(callClass));
  return addPoolChanges(
    view,
    possible.map(({ checks }) => checks.absentPool),
  );
}
