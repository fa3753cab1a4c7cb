// Most endpoints ask for one privilege on one object, such as `/vms/{vmid}`. For those, the caller's name and the
// pieces of the path go straight to the kernel. Whatever is unusual about a call leaves it to `authorize`.

import { decimal, numberSpelled } from '../base/decimal.js';
import { LIMITS } from '../base/limits.js';
import { survivesTick } from '../engine/check.js';
import { overturnsVerdict } from '../engine/policies/decide.js';
import type { Context } from '../engine/policies/policy.js';
import type { State } from '../engine/state/state.js';
import { grants, isTimeless } from '../kernel/verdict.js';
import type { Slot } from '../kernel/words.js';
import { ALLOWED, type Decision, lackingOne } from './decision.js';
import type { Params } from './expression.js';
import { SPELLINGS, type Template } from './template.js';

/** Undefined if the call is an unusual one. */
export type Shortcut = (
  state: State,
  subject: string,
  params: Params,
  context: Context | undefined,
) => Decision | undefined;

/** For `user: 'all'`. */
export const ANYONE: Shortcut = (state, subject) => {
  state.tick();
  return state.kernel.isListed(subject) ? ALLOWED : undefined;
};

/** Undefined unless the template has one parameter, and that fills whole segments by itself. */
export function shortcutFor(
  { head, holes, numberedParents, fill }: Template,
  privilege: string,
  slot: Slot,
): Shortcut | undefined {
  const [hole] = holes;
  if (!hole || numberedParents !== undefined || fill) return undefined;
  const { name, after, spelling } = hole;
  const lacking = lackingOne(privilege);
  return (state, subject, params, context) => {
    const value = params[name];
    if (!(typeof value === 'number' || isOneSegment(value, spelling))) return undefined;
    const verdict = state.kernel.checkPieces(subject, head, value, after, slot);
    const granted = grants(verdict);
    const topic = state.policies.topicAgainst(granted, slot);
    // Not `isFinal`: a caller who has expired gets another refusal than one who lacks the privilege.
    if ((topic || !isTimeless(verdict)) && !survivesTick(state, verdict)) return undefined;
    if (granted && !topic) return ALLOWED;
    const path = head + (typeof value === 'number' ? decimal(value) : value) + after;
    const isOverturned = topic !== undefined && overturnsVerdict(state, subject, path, topic, context, verdict);
    return granted === isOverturned ? lacking(path) : ALLOWED;
  };
}

function isOneSegment(value: unknown, spelling: Template['holes'][number]['spelling']): value is string {
  if (typeof value !== 'string') return false;
  if (spelling === SPELLINGS.number) return numberSpelled(value) >= 0;
  return value.length <= LIMITS.pathLength && !value.includes('/') && spelling.pattern.test(value);
}
