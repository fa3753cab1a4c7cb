// Which policies bear on one question, and whether each applies.

import { byBytes } from '../../base/order.js';
import { ANY_PATH } from '../state/policies.js';
import type { State } from '../state/state.js';
import { traceEntries } from '../trace.js';
import type { CompiledPolicy } from './compile.js';
import type { Context, Policy } from './policy.js';

/** A policy that matches the subject, the path and the privilege. */
export interface MatchedPolicy {
  readonly id: string;
  readonly effect: Policy['effect'];
  readonly applies: boolean;
  /** The conditions that do not hold. */
  readonly unmet: readonly (keyof Context)[];
  /** The facts that its conditions need and the context lacks. */
  readonly missing: readonly (keyof Context)[];
}

export interface Question {
  /** In normal form. */
  readonly path: string;
  readonly privilege: string;
  readonly context: Context | undefined;
}

/** For one user, or for one token by itself; in order of id. */
export function matchPolicies(state: State, name: string, question: Question): MatchedPolicy[] {
  const matching = new Set<CompiledPolicy>();
  someMatching(state, name, question, undefined, (policy) => !matching.add(policy));
  return Array.from(matching, (policy) => judge(policy, question.context ?? {})).sort((a, b) => byBytes(a.id, b.id));
}

/** Whether one of those has that `effect`, and applies. Checks come this way, so it gathers nothing. */
export function someApplies(state: State, name: string, question: Question, effect: Policy['effect']): boolean {
  return state.policies.has(effect, question.privilege) && someMatching(state, name, question, effect, doesApply);
}

function doesApply(policy: CompiledPolicy, { context }: Question): boolean {
  return policy.conditions.length === 0 || judge(policy, context ?? {}).applies;
}

function someMatching(
  state: State,
  name: string,
  question: Question,
  effect: Policy['effect'] | undefined,
  accepts: (policy: CompiledPolicy, question: Question) => boolean,
): boolean {
  const { path, privilege } = question;
  let roles: string[] | undefined;
  for (const shelf of state.policies.shelvesOf(name)) {
    for (let key = path; key !== ''; key = key === ANY_PATH ? '' : ANY_PATH) {
      const shelved = shelf.get(key);
      if (!shelved) continue;
      for (const policy of shelved) {
        if ((effect !== undefined && policy.source.effect !== effect) || !policy.privileges.has(privilege)) continue;
        if (key === ANY_PATH && !policy.fits(path)) continue;
        if (state.policies.isByRole(shelf)) {
          roles ??= decidingRoles(state, name, path);
          if (!roles.some((role) => policy.source.roles?.includes(role))) continue;
        }
        if (accepts(policy, question)) return true;
      }
    }
  }
  return false;
}

export function decidingRoles(state: State, name: string, path: string): string[] {
  const entries = traceEntries(state, state.subjects.obtain(name), path, '');
  return entries.filter((entry) => entry.effect === 'decides').map((entry) => entry.role);
}

export function judge({ source: { id, effect }, conditions }: CompiledPolicy, context: Context): MatchedPolicy {
  const results = conditions.map(({ fact, holds }) => ({ fact, result: holds(context) }));
  const unmet = results.filter(({ result }) => result === false).map(({ fact }) => fact);
  const missing = results.filter(({ result }) => result === undefined).map(({ fact }) => fact);
  return { id, effect, applies: unmet.length === 0 && (effect === 'deny' || missing.length === 0), unmet, missing };
}
