// Most endpoints ask for one privilege on one object, such as `/vms/{vmid}`. For those, the caller's name and the
// pieces of the path go straight to the kernel. Whatever is unusual about a call leaves it to `authorize`.

import { decimal } from '../base/decimal.js';
import { LIMITS } from '../base/limits.js';
import { overlaid } from '../engine/check.js';
import type { Context } from '../engine/policies/policy.js';
import type { State } from '../engine/state/state.js';
import { UNLISTED } from '../kernel/kernel.js';
import { heldBit, type Slot, wordOf } from '../kernel/words.js';
import { ALLOWED, type Decision, lackingOne } from './decision.js';
import type { Params } from './expression.js';
import type { Template } from './template.js';

/** Undefined if the call is an unusual one. */
export type Shortcut = (
  state: State,
  subject: string,
  params: Params,
  context: Context | undefined,
) => Decision | undefined;

/** Undefined unless the template has one parameter, and that fills whole segments by itself. */
export function shortcutFor(
  { head, holes, numberedParents, fill }: Template,
  privilege: string,
  slot: Slot,
): Shortcut | undefined {
  const [hole] = holes;
  if (!hole || numberedParents !== undefined || fill) return undefined;
  const { name, after, spelling } = hole;
  const [word, bit, lacking] = [wordOf(slot), heldBit(slot), lackingOne(privilege)];
  return (state, subject, params, context) => {
    const value = params[name];
    if (!(typeof value === 'number' || isOneSegment(value, spelling.pattern))) return undefined;
    state.tick();
    const held = state.kernel.checkPieces(subject, head, value, after, word);
    if (held === UNLISTED) return undefined;
    const granted = (held & bit) !== 0;
    if (granted && !state.policies.topicAgainst(true, slot)) return ALLOWED;
    const path = head + (typeof value === 'number' ? decimal(value) : value) + after;
    return overlaid(state, subject, path, slot, context, granted) ? ALLOWED : lacking(path);
  };
}

function isOneSegment(value: unknown, spelling: RegExp): value is string {
  return typeof value === 'string' && value.length <= LIMITS.pathLength && !value.includes('/') && spelling.test(value);
}
