// Subjects and their groups. The host flattens nested groups, so a subject lists all of its own.

import { askedKey } from './directory';
import { allocate, release } from './heap';
import { FOUR_GROUPS, filterBit, KIND, keyOf, NOBODY, SUBJECT_KEY, sizeOfKey, subjectOf } from './layout';

/** A subject with the name that is in the name buffer. */
export function createSubject(kind: u32, nameLength: u32): usize {
  const key = askedKey(nameLength);
  const handle = allocate(SUBJECT_KEY + sizeOfKey(key)) | kind;
  memory.copy(keyOf(handle), key, sizeOfKey(key));
  clearGroups(handle);
  return handle;
}

/** It must not be in the directory. */
export function releaseSubject(handle: usize): void {
  clearGroups(handle);
  release(handle & ~KIND, SUBJECT_KEY + sizeOfKey(keyOf(handle)));
}

export function clearGroups(handle: usize): void {
  const subject = subjectOf(handle);
  while (subject.moreGroups !== 0) {
    const more = subject.moreGroups;
    subject.moreGroups = subjectOf(more).moreGroups;
    release(more, SUBJECT_KEY);
  }
  subject.groupFilter = 0;
  v128.store(handle & ~KIND, i32x4.splat(NOBODY), FOUR_GROUPS);
}

export function addGroup(handle: usize, group: usize): void {
  const record = handle & ~KIND;
  const isFull = load<usize>(record + FOUR_GROUPS + 3 * 4) !== NOBODY;
  if (isFull) {
    // The four that are there move to a record of their own.
    const more = allocate(SUBJECT_KEY);
    memory.copy(more, record, SUBJECT_KEY);
    subjectOf(record).moreGroups = more;
    v128.store(record, i32x4.splat(NOBODY), FOUR_GROUPS);
  }
  let place = record + FOUR_GROUPS;
  while (load<usize>(place) !== NOBODY) place += 4;
  store<usize>(place, group);
  const subject = subjectOf(record);
  subject.groupFilter |= filterBit(group);
}
