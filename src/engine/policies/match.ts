// Which policies bear on one question, and whether each applies.

import { byBytes } from '../../base/order.js';
import { heldBit, wordOf } from '../../kernel/words.js';
import { type Bookcase, bitOf, isAbout, type Topic } from '../state/shelf.js';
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

const EFFECTS = ['allow', 'deny'] as const;
const NO_FACTS: Context = {};

/** For one user, or for one token by itself; in order of id. */
export function matchPolicies(state: State, name: string, question: Question): MatchedPolicy[] {
  const { path, privilege } = question;
  const { shelves, patterned } = state.policies.bookcaseOf(name);
  const matching = new Set<CompiledPolicy>();
  for (const topic of EFFECTS.flatMap((effect) => state.policies.topicOf(effect, privilege) ?? [])) {
    const fitting = patterned.about(topic).filter(({ anyPath }) => anyPath.fits(path));
    const naming = shelves.flatMap(({ exact, isByRole }) =>
      [...(exact.get(path) ?? [])].filter((policy) => isAbout(policy, topic)).map((policy) => ({ policy, isByRole })),
    );
    for (const { policy, isByRole } of [...fitting, ...naming])
      if (!isByRole || hasRoleOf(policy, state, name, path)) matching.add(policy);
  }
  return Array.from(matching, (policy) => judge(policy, question.context ?? {})).sort((a, b) => byBytes(a.id, b.id));
}

/** Whether one of those has that `effect`, and applies. */
export function someApplies(state: State, name: string, question: Question, effect: Policy['effect']): boolean {
  const topic = state.policies.topicOf(effect, question.privilege);
  if (!topic) return false;
  return someAppliesIn(state.policies.bookcaseOf(name), state, name, question.path, topic, question.context);
}

/** The same, of the policies in a bookcase that is `name`'s. Checks come this way, so it allocates nothing. */
export function someAppliesIn(
  { shelves, patterned, exactBits }: Bookcase,
  state: State,
  name: string,
  path: string,
  topic: Topic,
  context: Context | undefined,
): boolean {
  for (const { policy, anyPath, isByRole } of patterned.merged(topic)) {
    if (!anyPath.fits(path) || !doesApply(policy, context)) continue;
    if (!isByRole || hasRoleOf(policy, state, name, path)) return true;
  }
  if (exactBits === 0 || (exactBits & bitOf(path)) === 0) return false;
  for (const shelf of shelves) {
    const named = shelf.exact.get(path);
    if (!named) continue;
    for (const policy of named) {
      if (!isAbout(policy, topic) || !doesApply(policy, context)) continue;
      if (!shelf.isByRole || hasRoleOf(policy, state, name, path)) return true;
    }
  }
  return false;
}

/** Whether one could apply on any path at all. If none can, a list needs no look at each of its paths. */
export function someMayApply(state: State, name: string, topic: Topic, context: Context | undefined): boolean {
  const { patterned, exactBits } = state.policies.bookcaseOf(name);
  return exactBits !== 0 || patterned.merged(topic).some(({ policy }) => doesApply(policy, context));
}

/** As `judge` has it. */
function doesApply({ source, conditions }: CompiledPolicy, context: Context | undefined): boolean {
  for (const condition of conditions) {
    if (!(condition.holds(context ?? NO_FACTS) ?? source.effect === 'deny')) return false;
  }
  return true;
}

function hasRoleOf({ source }: CompiledPolicy, state: State, name: string, path: string): boolean {
  const { roles = [] } = source;
  if (state.model.inheritance !== 'replace' && !roles.some((role) => mayHold(state, name, path, role))) return false;
  return decidingRoles(state, name, path).some((role) => roles.includes(role));
}

/** Where grants add up, whoever holds a role has its first privilege. The kernel tells that far sooner than a trace. */
function mayHold({ kernel, catalog, roles, subjects }: State, name: string, path: string, role: string): boolean {
  const privilege = roles.get(role)?.privileges[0];
  if (privilege === undefined) return true;
  const slot = catalog.slotOf(privilege);
  return (kernel.resolve(subjects.obtain(name).handle, 0, kernel.nearest(path), wordOf(slot)) & heldBit(slot)) !== 0;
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
