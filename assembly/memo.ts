// What the walks of one `filter` call have found. Its paths share a few parents and pools, and nothing changes meanwhile.
// A memo does not say which word it is for: a call asks for one only, and forgets all first.

import { MEMO_SIZE, Memo } from './layout';

const BITS: u32 = 8;
const memos = memory.data(MEMO_SIZE << BITS, 16);

/** The one place where the walk of `subject` from `position` may be noted. Another walk may have taken it. */
export function memoFor(subject: usize, position: usize): Memo {
  return changetype<Memo>(memos + ((u32(subject ^ position) * 0x9e3779b1) >> (32 - BITS)) * MEMO_SIZE);
}

export function forgetWalks(): void {
  memory.fill(memos, 0, MEMO_SIZE << BITS);
}
