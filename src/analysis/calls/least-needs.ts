import { append } from '../../base/multimap.js';
import { byTreeOrder } from '../../engine/path.js';
import type { State } from '../../engine/state/state.js';
import type { Missing } from '../../expression/decision.js';
import { isAbsent } from '../../expression/template.js';
import { byMildness, isIncomplete } from '../fix/cost.js';
import { type Attempt, decideAssuming, keyOf, needsOf } from './needs.js';
import type { Kind } from './tally.js';

/** Calls with few alternatives choose first. What later choices have made needless is then taken back. */
export function leastNeeds(state: State, subject: string, kinds: readonly Kind[]): Missing[] {
  const attempts = kinds
    .filter(isCoverable)
    .map(({ requirement, params }) => ({ subject, test: requirement.test, params }) as Attempt);
  const asking = attempts.map((attempt) => ({
    attempt,
    asks: decideAssuming(state, attempt, () => false).missing ?? [],
  }));
  const chosen = new Map<string, Missing>();
  const isChosen = (path: string, privilege: string): boolean => chosen.has(keyOf({ path, privilege }));
  const askers = new Map<string, Attempt[]>();
  for (const { attempt, asks } of asking.sort((a, b) => a.asks.length - b.asks.length)) {
    const needs = needsOf(state, attempt, isChosen);
    for (const need of needs ?? []) chosen.set(keyOf(need), need);
    for (const ask of needs ? asks : []) append(askers, keyOf(ask), attempt);
  }
  for (const need of [...chosen.values()].sort(byMildness(state.model)).reverse()) {
    chosen.delete(keyOf(need));
    if (askers.get(keyOf(need))?.some((attempt) => !decideAssuming(state, attempt, isChosen).allowed))
      chosen.set(keyOf(need), need);
  }
  // A privilege on an object that the call does not name would have to be given on all of them.
  return [...chosen.values()].filter(({ path }) => !isIncomplete(path)).sort((a, b) => byTreeOrder(a.path, b.path));
}

/** Without its path, `perm-modify` asks for Permissions.Modify on /access, which the real call never needed. */
function isCoverable({ requirement: { test, allowsTokens }, params }: Kind): boolean {
  if (typeof test === 'string' || !allowsTokens) return false;
  return test.kind !== 'perm-modify' || (test.template?.holes ?? []).every(({ name }) => !isAbsent(params[name]));
}
