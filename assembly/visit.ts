// Groups that a subject is in for one check, beside its own. It allocates nothing, and leaves no trace.

import { FOUR_GROUPS, filterBit, NOBODY, SUBJECT_KEY, subjectOf } from './layout';

/** `src/kernel/kernel.ts` has the same. */
const MOST_LENT: u32 = 256;

/** Records of the form that `moreGroups` points to. */
const records = memory.data((MOST_LENT / 4) * SUBJECT_KEY, 16);
let lentFilter: u64 = 0;
let ownFilter: u64 = 0;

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

/** Puts the subject in the `count` groups, at least one, that have just been lent. */
export function joinLent(handle: usize, count: u32): void {
  const subject = subjectOf(handle);
  ownFilter = subject.groupFilter;
  subjectOf(records).moreGroups = subject.moreGroups;
  subject.moreGroups = records + ((count - 1) >> 2) * SUBJECT_KEY;
  subject.groupFilter |= lentFilter;
}

export function leaveLent(handle: usize): void {
  const subject = subjectOf(handle);
  subject.groupFilter = ownFilter;
  subject.moreGroups = subjectOf(records).moreGroups;
}
