// Most endpoints ask for one privilege on one object, such as `/vms/{vmid}`. For those, the caller's name and the
// pieces of the path go straight to the kernel. Whatever is unusual about a call leaves it to `authorize`.

import { decimal } from '../base/decimal.js';
import { LIMITS } from '../base/limits.js';
import type { State } from '../engine/state/state.js';
import { UNLISTED } from '../kernel/kernel.js';
import { heldBit, type Slot, wordOf } from '../kernel/words.js';
import { ALLOWED, type Decision, lackingOne } from './decision.js';
import type { Params } from './expression.js';
import type { Template } from './template.js';

/** Undefined if the call is an unusual one. */
export type Shortcut = (state: State, subject: string, params: Params) => Decision | undefined;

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
  return ({ kernel, policies, clock }, subject, params) => {
    const value = params[name];
    if (policies.any || !(typeof value === 'number' || isOneSegment(value, spelling.pattern))) return undefined;
    clock.tick();
    const held = kernel.checkPieces(subject, head, value, after, word);
    if (held === UNLISTED) return undefined;
    return held & bit ? ALLOWED : lacking(head + (typeof value === 'number' ? decimal(value) : value) + after);
  };
}

function isOneSegment(value: unknown, spelling: RegExp): value is string {
  return typeof value === 'string' && value.length <= LIMITS.pathLength && !value.includes('/') && spelling.test(value);
}
