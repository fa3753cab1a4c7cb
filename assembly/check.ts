// What a caller holds. A caller is up to two subjects, each of which must have a privilege: a token, and its user.

import { askedKey, candidateFor, hasKey } from './directory';
import { joinExtraGroups, leaveExtraGroups } from './extra-groups';
import { prefetch } from './heap';
import {
  BELOW,
  CHAINED,
  EXPIRES,
  HOST_NORMALISED,
  KIND,
  nodeAt,
  PRIVILEGES,
  subjectOf,
  TOKEN,
  UNSEPARATED,
} from './layout';
import { forgetReads, hasReadTimed } from './level';
import { findHashed, placeAt } from './node-table';
import { positionFrom } from './nodes';
import { hashOf } from './path-buffer';
import { resolve } from './resolve';

// The parts of a reply, which `src/core/kernel/reply.ts` explains. GRANTED is 1, and EXPIRES is as in a Subject.
const BY_TIMED_ENTRY: u32 = 2;
const UNLISTED: u32 = 8;
const NEEDS_NORMALISING: u32 = 24;
const IS_NORMAL: u32 = 16;
const IS_TOKEN: u32 = 32;

/** One word of the privileges that both subjects have at `position`. Subject 0 has all, and position 0 none. */
export function resolveCaller(first: usize, second: usize, position: usize, word: u32): u32 {
  if (position === 0) return 0;
  let held = PRIVILEGES;
  // A loop, so that `resolve` is inlined once and not twice.
  let subject = first || second;
  let next: usize = first ? second : 0;
  while (subject !== 0 && held !== 0) {
    held &= resolve(subject, position, word);
    subject = next;
    next = 0;
  }
  return held;
}

/**
 * A whole check, on the name and the path that the host has written. With `isUnread`, a host that reads paths itself has not
 * read this one, and is told to unless it has before. The caller is also in the `extra` groups.
 */
export function checkByName(nameLength: u32, pathLength: u32, slot: u32, isUnread: bool, extra: u32): u32 {
  // The key is finished first. After the prefetch, its last store would wait for the node, and so would reading it.
  const key = askedKey(nameLength);
  const hash = hashOf(pathLength);
  prefetch(placeAt(hash));
  const subject = candidateFor(key);
  const found = findHashed(pathLength, hash);
  const position = isUnread ? found : positionFrom(found, pathLength);
  // The subject and the linked node come together, as the directory's page and the node have.
  prefetch(nodeAt(position & ~BELOW).link & ~CHAINED);
  if (!hasKey(subject, key)) return UNLISTED;
  if (isUnread && (nodeAt(position).flags & HOST_NORMALISED) === 0) return NEEDS_NORMALISING;
  const user = subjectOf(subject).user;
  const own: usize = user & UNSEPARATED ? 0 : subject;
  if (extra > 0) joinExtraGroups(subject, extra);
  const reply = replyAt(own, user & ~(UNSEPARATED | EXPIRES), position, slot);
  if (extra > 0) leaveExtraGroups(subject);
  const about = u32((subject & ~KIND) | (user & EXPIRES)) | (u32((subject & KIND) === TOKEN) * IS_TOKEN);
  return reply | about | (u32(found !== 0) * IS_NORMAL);
}

/** The reply at `position` on a subject who is not listed, if it is also in the `extra` groups. */
export function checkUnlisted(subject: usize, extra: u32, position: usize, slot: u32): u32 {
  if (extra > 0) joinExtraGroups(subject, extra);
  const reply = replyAt(subject, 0, position, slot);
  if (extra > 0) leaveExtraGroups(subject);
  return reply;
}

/** A slot is a word and a bit: see `src/core/kernel/words.ts`. */
function replyAt(first: usize, second: usize, position: usize, slot: u32): u32 {
  forgetReads();
  const held = resolveCaller(first, second, position, slot >> 5);
  return ((held >> slot) & 1) | (u32(hasReadTimed()) * BY_TIMED_ENTRY);
}
