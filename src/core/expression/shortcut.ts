// Most endpoints ask for one privilege on one object, such as `/vms/{vmid}`. For those, the caller's name and the
// pieces of the path go straight to the kernel. Whatever is unusual about a call leaves it to `authorize`.

import { parseDecimal } from '../../base/decimal.js';
import { LIMITS } from '../../base/limits.js';
import { finishCheck, isActive, isFinal } from '../check.js';
import { createPathTemplate, fillPath } from '../kernel/path-template.js';
import { callerExpires, grants, UNLISTED } from '../kernel/reply.js';
import type { Slot } from '../kernel/words.js';
import type { Context } from '../policies/policy.js';
import type { State } from '../state/state.js';
import { ALLOWED, type Decision, lackingOne } from './decision.js';
import { SPELLINGS, type Template } from './template.js';

/** Numbers from here on take the full check, since the kernel may refuse the paths below them as misspelt. */
const LONG_NUMBER = 1e9;

/** A quick way to decide the calls to one endpoint. */
export interface Shortcut {
  /** The only parameter that it reads, if it reads any. */
  readonly parameter: string | undefined;
  /** `value` is that of the parameter. Undefined if the call is an unusual one. */
  decide(state: State, subject: string, value: unknown, context: Context | undefined): Decision | undefined;
}

/** For `user: 'all'`. */
export const ANYONE: Shortcut = {
  parameter: undefined,
  decide: (state, subject) => (isActive(state, subject) ? ALLOWED : undefined),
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
  const template = createPathTemplate(head, after);
  const lacking = lackingOne(privilege);

  return {
    parameter: name,
    decide(state, subject, value, context) {
      if (!isOneSegment(value, spelling)) return undefined;
      const reply = state.kernel.checkTemplate(subject, template, value, slot);
      if (reply === UNLISTED) return undefined;
      const isDecided = isFinal(state, reply, slot);
      if (isDecided && grants(reply)) return ALLOWED;
      const path = fillPath(template, value);
      if (!isDecided && finishCheck(state, subject, path, slot, context, reply)) return ALLOWED;
      // A caller who has expired gets another refusal than one who lacks the privilege.
      return callerExpires(reply) && !isActive(state, subject) ? undefined : lacking(path);
    },
  };
}

function isOneSegment(value: unknown, spelling: Template['holes'][number]['spelling']): value is string | number {
  if (typeof value === 'number') return value < LONG_NUMBER;
  if (typeof value !== 'string') return false;
  if (spelling === SPELLINGS.number) return (parseDecimal(value) ?? LONG_NUMBER) < LONG_NUMBER;
  return value.length <= LIMITS.pathLength && !value.includes('/') && spelling.pattern.test(value);
}
