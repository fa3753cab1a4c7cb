import { byTreeOrder, type EngineView, isAbsent, type Missing, parsePermissions } from '../../core/index.js';
import { hasAbsentSegment } from '../fix/least-power.js';
import type { CallClass } from './call-class.js';
import {
  type CallToCheck,
  minimalNeeds,
  minimalNeedsForAll,
  needKey,
  passesAssuming,
  splitConjunction,
} from './needs.js';

const nothing = (): boolean => false;

/** What lets the calls pass. A privilege on an object that a call does not name would have to be given on all of them. */
export function needsForCalls(view: EngineView, subject: string, classes: readonly CallClass[]): Missing[] {
  const attempts = classes
    .filter(isCoverable)
    .map(
      ({ requirement, params, newGuestPools }) =>
        ({ subject, test: requirement.test, params, newGuestPools }) as CallToCheck,
    )
    .filter((attempt) => passesAssuming(view, attempt, () => true));
  return minimalNeedsForAll(view, attempts.flatMap(splitConjunction), nothing)
    .filter(({ path }) => !hasAbsentSegment(path))
    .sort((a, b) => byTreeOrder(a.path, b.path));
}

/** What makes the calls' lists whole, as far as the right to read does. */
export function needsForLists(view: EngineView, subject: string, classes: readonly CallClass[]): Missing[] {
  const isRead = (_: string, privilege: string): boolean => privilege.endsWith('.Audit');
  const needs = classes.flatMap(({ checks, params }) =>
    (isGrantable(checks) ? checks.filters : []).flatMap(({ check }) => {
      const attempt = { subject, test: parsePermissions({ check }, view.catalog).test, params } as CallToCheck;
      return (passesAssuming(view, attempt, isRead) && minimalNeeds(view, attempt, nothing)) || [];
    }),
  );
  const distinct = new Map(
    needs.filter(({ path, privilege }) => isRead(path, privilege)).map((each) => [needKey(each), each]),
  );
  return [...distinct.values()].sort((a, b) => byTreeOrder(a.path, b.path));
}

export function isGrantable({ reserved, malformed }: CallClass['checks']): boolean {
  return reserved.length === 0 && malformed === undefined;
}

/** Without its path, `perm-modify` asks for Permissions.Modify on /access, which the real call never needed. */
function isCoverable({ requirement: { test, allowsTokens }, params, checks }: CallClass): boolean {
  if (typeof test === 'string' || !allowsTokens || !isGrantable(checks)) return false;
  return test.kind !== 'perm-modify' || (test.template?.holes ?? []).every(({ name }) => !isAbsent(params[name]));
}
