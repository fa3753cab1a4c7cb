// The tests that ask for privileges on a path: `perm` and `perm-modify`.

import { canAsCaller } from '../check.js';
import type { Context } from '../policies/policy.js';
import type { CallerRef } from '../state/callers.js';
import type { State } from '../state/state.js';
import { ALLOWED, CHECK_FAILED, type Decision, lacking, type Missing, refusal } from './decision.js';
import type { Params } from './expression.js';
import type { Privilege, Test } from './parse.js';
import { fillTemplate, isAbsent, type Template } from './template.js';

/** One call that is being decided. */
export interface Evaluation {
  readonly state: State;
  readonly subject: string;
  readonly caller: CallerRef;
  readonly params: Params;
  readonly context: Context | undefined;
  /** For asking what a call would take: what counts as held, in place of what is. */
  readonly assume?: (path: string, privilege: string) => boolean;
}

/** Decides a `perm` test. */
export function perm(
  { template, privileges, any, required }: Extract<Test, { kind: 'perm' }>,
  call: Evaluation,
): Decision {
  // An empty value counts as absent: the handler will ignore it, and the check must not pass on its account.
  if (required !== undefined && isAbsent(call.params[required])) return refusal('denied', CHECK_FAILED);
  const path = fillTemplate(template, call.params);
  if (typeof path !== 'string') return path;
  return any ? holdsAny(call, path, privileges) : holdsAll(call, path, privileges);
}

/** Decides a `perm-modify` test. */
export function permModify(
  { template, privilege }: Extract<Test, { kind: 'perm-modify' }>,
  call: Evaluation,
): Decision {
  const empty = !template || (template.whole && template.holes.every((hole) => isAbsent(call.params[hole.name])));
  const path = empty && !template?.fill ? '/access' : fillTemplate(template as Template, call.params);
  if (typeof path !== 'string') return path;
  const { catalog, rules } = call.state;
  const substitutes = rules.grantSubstitutes(path).map((name) => ({ name, slot: catalog.slotOf(name) }));
  return holdsAny(call, path, [privilege, ...substitutes]);
}

/** A refusal's message names the first privilege that is missing. */
export function holdsAll(call: Evaluation, path: string, privileges: readonly Privilege[]): Decision {
  let missing: [Missing, ...Missing[]] | undefined;
  for (const privilege of privileges) {
    if (has(call, path, privilege)) continue;
    if (missing) missing.push({ path, privilege: privilege.name });
    else missing = [{ path, privilege: privilege.name }];
  }
  return missing ? lacking(path, missing[0].privilege, missing) : ALLOWED;
}

/** Allows if the caller has one of `privileges` on `path`. */
export function holdsAny(call: Evaluation, path: string, privileges: readonly Privilege[]): Decision {
  for (const privilege of privileges) if (has(call, path, privilege)) return ALLOWED;
  return lackingAny(path, privileges);
}

/** The refusal of a caller who has none of `privileges` on `path`. */
export function lackingAny(path: string, privileges: readonly Privilege[]): Decision {
  const missing = privileges.map(({ name }) => ({ path, privilege: name }));
  return lacking(path, privileges.map(({ name }) => name).join('|'), missing);
}

function has(
  { state, subject, caller, context, assume }: Evaluation,
  path: string,
  { name, slot }: Privilege,
): boolean {
  if (assume) return assume(path, name);
  return canAsCaller(state, subject, caller, path, slot, context);
}
