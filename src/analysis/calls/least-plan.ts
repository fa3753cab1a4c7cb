// The accounts, pools, roles and entries that let a separated token make some kinds of call.

import { type Context, type EngineView, type Missing, tryChanges, userOfToken } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { planFor } from '../fix/fix.js';
import { Planner } from '../fix/planner.js';
import type { Kind } from './kind.js';
import { isPossible, leastNeeds, listNeeds } from './least-needs.js';
import { addingPools, namesLostPool, regrouping } from './pools.js';

export interface Plan {
  readonly changes: readonly Proposal[];
  readonly needs: readonly Missing[];
  /** What is granted only so that lists are whole. */
  readonly forLists: readonly Missing[];
  readonly notes: readonly string[];
}

/** The lists' entries lie higher, so they are planned first: the deeper ones then repeat what they would hide. */
export function planOf(view: EngineView, token: string, kinds: readonly Kind[], context: Context | undefined): Plan {
  const changes = [...accountsFor(view, token), ...poolsFor(view, kinds)];
  const notes = new Set<string>();
  // What is held through a pool does not last if the run moves the object, so the plan does without it.
  const unpooled = Object.fromEntries(
    kinds.flatMap(({ memberships }) => Object.keys(memberships).map((path) => [path, []])),
  );
  const plan = (needsOf: typeof leastNeeds): Missing[] =>
    tryChanges(view, [...changes, ...regrouping(unpooled, view)], () => {
      const [needs, planner] = [needsOf(view, token, kinds), new Planner(view, true)];
      planFor(planner, view, token, needs, context);
      for (const change of planner.changes()) changes.push(change);
      for (const note of planner.notes) notes.add(note);
      return needs;
    });
  const [forLists, needs] = [plan(listNeeds), plan(leastNeeds)];
  const last = (change: Proposal): number => Number(change.op === 'revoke');
  return { changes: changes.sort((a, b) => last(a) - last(b)), needs, forLists, notes: [...notes] };
}

function accountsFor({ users, tokens }: EngineView, token: string): Proposal[] {
  const existing = tokens.get(token);
  const user: Proposal[] = users.has(userOfToken(token)) ? [] : [{ op: 'addUser', id: userOfToken(token) }];
  return existing?.privsep ? user : [...user, { op: existing ? 'updateToken' : 'addToken', id: token, privsep: true }];
}

function poolsFor(view: EngineView, kinds: readonly Kind[]): Proposal[] {
  const possible = kinds.filter((kind) => isPossible(kind.gates) && !namesLostPool(kind));
  return addingPools(
    view,
    possible.map(({ gates }) => gates.absentPool),
  );
}
