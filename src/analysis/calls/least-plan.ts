// The accounts, pools, roles and entries that let a separated token make some classes of call.

import { uniqueBy } from '../../base/unique.js';
import {
  byTreeOrder,
  type Context,
  type EngineView,
  isAbsent,
  type Missing,
  parsePermissions,
  tryChanges,
  userOfToken,
} from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { hasAbsentSegment } from '../fix/least-power.js';
import { planEntries } from '../fix/planner.js';
import type { CallClass } from './call-class.js';
import { isGrantable, needsDeletedPool } from './call-class.js';
import {
  type CallToCheck,
  minimalNeeds,
  minimalNeedsForAll,
  needKey,
  passesAssuming,
  splitConjunction,
} from './needs.js';
import { addPoolChanges, membershipChanges } from './pools.js';

const nothingHeld = (): boolean => false;

/** The changes, and the privileges that they are for. */
export interface Plan {
  readonly changes: readonly Proposal[];
  readonly needs: readonly Missing[];
  /** What is granted only so that lists are whole. */
  readonly forLists: readonly Missing[];
  readonly notes: readonly string[];
}

/** Plans the higher entries, for lists, first. The deeper entries then repeat the roles that they hide. */
export function planGrants(
  view: EngineView,
  token: string,
  classes: readonly CallClass[],
  context: Context | undefined,
): Plan {
  const changes = [...accountChanges(view, token), ...poolChanges(view, classes)];
  const notes = new Set<string>();
  // A privilege held through a pool is lost when a call moves the object, so the plan ignores those pools.
  const unpooled = Object.fromEntries(
    classes.flatMap(({ memberships }) => Object.keys(memberships).map((path) => [path, []])),
  );
  const plan = (findNeeds: typeof needsForCalls): Missing[] =>
    tryChanges(view, [...changes, ...membershipChanges(unpooled, view)], () => {
      const needs = findNeeds(view, token, classes);
      const planned = planEntries(view, token, needs, { context, exact: true });
      for (const change of planned.changes) changes.push(change);
      for (const note of planned.notes) notes.add(note);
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
  const grantable = classes.filter((each) => isGrantable(each.checks) && !needsDeletedPool(each));
  const absentPools = grantable.map(({ checks }) => checks.absentPool);
  return addPoolChanges(view, absentPools);
}

/**
 * The privileges that let the calls pass. One on an object that a call does not name is left out, since it would have
 * to be granted on all such objects.
 */
function needsForCalls(view: EngineView, subject: string, classes: readonly CallClass[]): Missing[] {
  const calls = classes
    .filter(isCoverable)
    .map(
      ({ requirement, params, newGuestPools }) =>
        ({ subject, test: requirement.test, params, newGuestPools }) as CallToCheck,
    )
    .filter((call) => passesAssuming(view, call, () => true));
  return minimalNeedsForAll(view, calls.flatMap(splitConjunction), nothingHeld)
    .filter(({ path }) => !hasAbsentSegment(path))
    .sort((a, b) => byTreeOrder(a.path, b.path));
}

/** The read privileges that make the calls' lists complete. */
function needsForLists(view: EngineView, subject: string, classes: readonly CallClass[]): Missing[] {
  const isRead = (_: string, privilege: string): boolean => privilege.endsWith('.Audit');
  const needs = classes.flatMap(({ checks, params }) =>
    (isGrantable(checks) ? checks.filters : []).flatMap(({ check }) => {
      const call = { subject, test: parsePermissions({ check }, view.catalog).test, params } as CallToCheck;
      return (passesAssuming(view, call, isRead) && minimalNeeds(view, call, nothingHeld)) || [];
    }),
  );
  const reads = needs.filter(({ path, privilege }) => isRead(path, privilege));
  return uniqueBy(reads, needKey).sort((a, b) => byTreeOrder(a.path, b.path));
}

/** Without its path, `perm-modify` asks for Permissions.Modify on /access, which the real call never needed. */
function isCoverable({ requirement: { test, allowsTokens }, params, checks }: CallClass): boolean {
  if (typeof test === 'string' || !allowsTokens || !isGrantable(checks)) return false;
  return test.kind !== 'perm-modify' || (test.template?.holes ?? []).every(({ name }) => !isAbsent(params[name]));
}
