// Subjects and their groups. The host flattens nested groups, so a subject lists all of its own.

import { allocate, release } from './heap';
import { filterBit, GROUP, GROUPS_IN_TAIL, SUBJECT_SIZE, SUBJECT_TAIL, subjectAt } from './layout';

export function createSubject(isGroup: bool): usize {
  const address = allocate(SUBJECT_SIZE);
  subjectAt(address).groups = address + SUBJECT_TAIL;
  return isGroup ? address | GROUP : address;
}

export function releaseSubject(handle: usize): void {
  const address = handle & ~GROUP;
  resetGroups(address, 0);
  release(address, SUBJECT_SIZE);
}

/** Forgets a subject's groups, and makes room for `count` of them, each of which the host must then set. */
export function resetGroups(address: usize, count: u32): void {
  const subject = subjectAt(address);
  const groups = count > GROUPS_IN_TAIL ? allocate(count * 4) : address + SUBJECT_TAIL;
  if (subject.groupCount > GROUPS_IN_TAIL) release(subject.groups, subject.groupCount * 4);
  memory.fill(address + SUBJECT_TAIL, 0, GROUPS_IN_TAIL * 4);
  subject.groups = groups;
  subject.groupCount = count;
  subject.groupFilter = 0;
}

export function setGroup(address: usize, index: u32, group: usize): void {
  const subject = subjectAt(address);
  store<usize>(subject.groups + index * 4, group);
  subject.groupFilter |= filterBit(group);
}
