// Groups that a subject is in for one check, beside its own. It allocates nothing, and leaves no trace.

import { FOUR_GROUPS, filterBit, NOBODY, SUBJECT_KEY, subjectOf } from './layout';

/** `src/core/kernel/instance.ts` has the same. */
const MOST_EXTRA_GROUPS: u32 = 256;

/** Records of the form that `moreGroups` points to. The host writes the groups into them, in order. */
const records = memory.data((MOST_EXTRA_GROUPS / 4) * SUBJECT_KEY, 16);
let ownFilter: u64 = 0;

/** Where the first group goes. Each four lie SUBJECT_KEY bytes after those before. */
export function extraGroupBuffer(): usize {
  return records + FOUR_GROUPS;
}

/** Puts the subject in the `count` groups, at least one, that the host has written. @outOfLine */
export function joinExtraGroups(handle: usize, count: u32): void {
  const subject = subjectOf(handle);
  let filter = subject.groupFilter;
  let more = subject.moreGroups;
  ownFilter = filter;
  for (let first: u32 = 0; first < count; first += 4) {
    const record = records + (first >> 2) * SUBJECT_KEY;
    for (let at: u32 = 0; at < 4; at++) {
      if (first + at < count) filter |= filterBit(load<usize>(record + at * 4, FOUR_GROUPS));
      else store<u32>(record + at * 4, NOBODY, FOUR_GROUPS);
    }
    subjectOf(record).moreGroups = more;
    more = record;
  }
  subject.groupFilter = filter;
  subject.moreGroups = more;
}

export function leaveExtraGroups(handle: usize): void {
  const subject = subjectOf(handle);
  subject.groupFilter = ownFilter;
  subject.moreGroups = subjectOf(records).moreGroups;
}
