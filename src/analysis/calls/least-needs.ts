import { byTreeOrder, type EngineView, isAbsent, type Missing, parsePermissions } from '../../core/index.js';
import { isIncomplete } from '../fix/cost.js';
import type { Kind } from './kind.js';
import { type Attempt, keyOf, mildestFor, needsOf, partsOf, passesAssuming } from './needs.js';

const nothing = (): boolean => false;

/** What lets the calls pass. A privilege on an object that a call does not name would have to be given on all of them. */
export function leastNeeds(view: EngineView, subject: string, kinds: readonly Kind[]): Missing[] {
  const attempts = kinds
    .filter(isCoverable)
    .map(({ requirement, params, homes }) => ({ subject, test: requirement.test, params, homes }) as Attempt)
    .filter((attempt) => passesAssuming(view, attempt, () => true));
  return mildestFor(view, attempts.flatMap(partsOf), nothing)
    .filter(({ path }) => !isIncomplete(path))
    .sort((a, b) => byTreeOrder(a.path, b.path));
}

/** What makes the calls' lists whole, as far as the right to read does. */
export function listNeeds(view: EngineView, subject: string, kinds: readonly Kind[]): Missing[] {
  const isRead = (_: string, privilege: string): boolean => privilege.endsWith('.Audit');
  const needs = kinds.flatMap(({ gates, params }) =>
    (isPossible(gates) ? gates.filters : []).flatMap(({ check }) => {
      const attempt = { subject, test: parsePermissions({ check }, view.catalog).test, params } as Attempt;
      return (passesAssuming(view, attempt, isRead) && needsOf(view, attempt, nothing)) || [];
    }),
  );
  const distinct = new Map(
    needs.filter(({ path, privilege }) => isRead(path, privilege)).map((each) => [keyOf(each), each]),
  );
  return [...distinct.values()].sort((a, b) => byTreeOrder(a.path, b.path));
}

export function isPossible({ reserved, malformed }: Kind['gates']): boolean {
  return reserved.length === 0 && malformed === undefined;
}

/** Without its path, `perm-modify` asks for Permissions.Modify on /access, which the real call never needed. */
function isCoverable({ requirement: { test, allowsTokens }, params, gates }: Kind): boolean {
  if (typeof test === 'string' || !allowsTokens || !isPossible(gates)) return false;
  return test.kind !== 'perm-modify' || (test.template?.holes ?? []).every(({ name }) => !isAbsent(params[name]));
}
