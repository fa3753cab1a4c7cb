// Most endpoints ask for one privilege on one object, such as `/vms/{vmid}`. For those, the caller's name and the
// pieces of the path go straight to the kernel. Whatever is unusual about a call leaves it to `authorize`.

import { numberSpelled } from '../base/decimal.js';
import { LIMITS } from '../base/limits.js';
import { survivesTick } from '../engine/check.js';
import { overturnsVerdict } from '../engine/policies/decide.js';
import type { Context } from '../engine/policies/policy.js';
import type { State } from '../engine/state/state.js';
import { pathFrom, stencilOf } from '../kernel/stencil.js';
import { grants, isTimeless, type Verdict } from '../kernel/verdict.js';
import type { Slot } from '../kernel/words.js';
import { ALLOWED, type Decision, lackingOne } from './decision.js';
import { SPELLINGS, type Template } from './template.js';

/** No guest has such an id, and what lies below one may count as misspelt. */
const LONG_NUMBER = 1e9;

export interface Shortcut {
  /** The only one that it reads, if it reads any. */
  readonly parameter: string | undefined;
  /** `value` is that of the parameter. Undefined if the call is an unusual one. */
  decide(state: State, subject: string, value: unknown, context: Context | undefined): Decision | undefined;
}

/** For `user: 'all'`. */
export const ANYONE: Shortcut = {
  parameter: undefined,
  decide(state, subject) {
    state.tick();
    return state.kernel.isListed(subject) ? ALLOWED : undefined;
  },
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
  const stencil = stencilOf(head, after);
  const lacking = lackingOne(privilege);

  function concluded(
    state: State,
    subject: string,
    value: string | number,
    context: Context | undefined,
    verdict: Verdict,
  ): Decision | undefined {
    if (!survivesTick(state, verdict)) return undefined;
    const granted = grants(verdict);
    const topic = state.policies.topicAgainst(granted, slot);
    if (granted && !topic) return ALLOWED;
    const path = pathFrom(stencil, value);
    const isOverturned = topic !== undefined && overturnsVerdict(state, subject, path, topic, context, verdict);
    return granted === isOverturned ? lacking(path) : ALLOWED;
  }

  return {
    parameter: name,
    decide(state, subject, value, context) {
      if (!isOneSegment(value, spelling)) return undefined;
      const verdict = state.kernel.checkFilled(subject, stencil, value, slot);
      const granted = grants(verdict);
      // Not `isFinal`: a caller who has expired gets another refusal than one who lacks the privilege.
      if (!isTimeless(verdict) || state.policies.topicAgainst(granted, slot))
        return concluded(state, subject, value, context, verdict);
      return granted ? ALLOWED : lacking(pathFrom(stencil, value));
    },
  };
}

function isOneSegment(value: unknown, spelling: Template['holes'][number]['spelling']): value is string | number {
  if (typeof value === 'number') return value < LONG_NUMBER;
  if (typeof value !== 'string') return false;
  if (spelling === SPELLINGS.number) return (numberSpelled(value) ?? LONG_NUMBER) < LONG_NUMBER;
  return value.length <= LIMITS.pathLength && !value.includes('/') && spelling.pattern.test(value);
}
