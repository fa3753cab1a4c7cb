// A check on a subject who, for that one check, is also in some other groups. It allocates nothing, and leaves no trace.

import { resolveCaller } from './check';
import { FOUR_GROUPS, filterBit, NOBODY, SUBJECT_KEY, subjectOf } from './layout';

/** `src/kernel/kernel.ts` has the same. */
const MOST_LENT: u32 = 256;

/** Records of the form that `moreGroups` points to. */
const records = memory.data((MOST_LENT / 4) * SUBJECT_KEY, 16);
let lentFilter: u64 = 0;

/** The host lends the groups in order, from index 0. */
export function lendGroup(index: u32, group: usize): void {
  const record = records + (index >> 2) * SUBJECT_KEY;
  if ((index & 3) === 0) {
    v128.store(record, i32x4.splat(NOBODY), FOUR_GROUPS);
    subjectOf(record).moreGroups = index === 0 ? 0 : record - SUBJECT_KEY;
  }
  store<usize>(record + (index & 3) * 4, group, FOUR_GROUPS);
  lentFilter = (index === 0 ? 0 : lentFilter) | filterBit(group);
}

/** One word of what `handle` holds at `position`, with the `count` groups that have just been lent. */
export function resolveVisiting(handle: usize, count: u32, position: usize, word: u32): u32 {
  const subject = subjectOf(handle);
  const groupFilter = subject.groupFilter;
  const moreGroups = subject.moreGroups;
  if (count > 0) {
    subjectOf(records).moreGroups = moreGroups;
    subject.moreGroups = records + ((count - 1) >> 2) * SUBJECT_KEY;
    subject.groupFilter |= lentFilter;
  }
  const held = resolveCaller(handle, 0, position, word);
  subject.groupFilter = groupFilter;
  subject.moreGroups = moreGroups;
  return held;
}
