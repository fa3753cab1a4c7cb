// Which policies bear on one question, and whether each applies.

import { byBytes } from '../../base/order.js';
import { ANY_PATH } from '../state/policies.js';
import type { State } from '../state/state.js';
import { traceEntries } from '../trace.js';
import type { CompiledPolicy } from './compile.js';
import { fitsPattern } from './patterns.js';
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
export function matchPolicies(state: State, name: string, { path, privilege, context }: Question): MatchedPolicy[] {
  const matching = new Set<CompiledPolicy>();
  let roles: string[] | undefined;
  for (const shelf of state.policies.shelvesOf(name)) {
    for (const policy of [...(shelf.get(path) ?? []), ...(shelf.get(ANY_PATH) ?? [])]) {
      if (!policy.privileges.has(privilege)) continue;
      if (!policy.paths.some((pattern) => fitsPattern(pattern, path))) continue;
      if (state.policies.isByRole(shelf)) {
        roles ??= decidingRoles(state, name, path);
        if (!roles.some((role) => policy.source.roles?.includes(role))) continue;
      }
      matching.add(policy);
    }
  }
  return Array.from(matching, (policy) => judge(policy, context ?? {})).sort((a, b) => byBytes(a.id, b.id));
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
