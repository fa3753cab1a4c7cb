// The two inheritance rules. Each answers for one word of privileges, and neither allocates.
//
// `offset` is where that word's pair lies in a role set. With INHERITED added, it reads only the roles that
// propagate, so an entry that does not apply reads as 0, exactly like no entry.

import { BELOW, CANCELS, HELD, INHERITED, linkAt, nodeAt, PRIVILEGES } from './layout';
import { levelWord } from './level';

const END_OF_WALK: usize = 1;

/** The node on which the last call of `deepestWord` stopped, or 0 if no entry applied. */
let decidedAt: usize = 0;

/** Walks up from `position` and stops at the first level that applies, which replaces all above it. */
function deepestWord(subject: usize, position: usize, offset: u32): u32 {
  let address = position & ~BELOW;
  let column = position & BELOW ? offset + INHERITED : offset;
  let word: u32 = 0;
  do {
    word = levelWord(address, subject, column, true);
    if (word !== 0) break;
    address = nodeAt(address).parent;
    column = offset + INHERITED;
  } while (address !== 0);
  decidedAt = address;
  return word;
}

/** The replace rule. Links count for the linked path alone, and what comes through one does not propagate. */
export function resolveReplacing(subject: usize, position: usize, offset: u32): u32 {
  let word = deepestWord(subject, position, offset);
  const node = nodeAt(position & ~BELOW);
  if ((position & BELOW) === 0 && node.link !== 0) {
    let linked = deepestWord(subject, node.link, offset);
    for (let link = node.moreLinks; link !== 0; link = linkAt(link).next) {
      linked |= deepestWord(subject, linkAt(link).target, offset);
    }
    word |= linked & (HELD | CANCELS);
  }
  return word & CANCELS ? 0 : word & PRIVILEGES;
}

/** Under the replace rule, the length of the path whose entries decide for `position`, links aside; 0 if none do. */
export function decidingLength(subject: usize, position: usize): u32 {
  deepestWord(subject, position, 0);
  return decidedAt === 0 ? 0 : nodeAt(decidedAt).length;
}

/** The cumulative rule: every node that parents and links lead to counts, once. */
export function resolveCumulative(subject: usize, position: usize, offset: u32): u32 {
  const first = position & ~BELOW;
  let last = first;
  let column = position & BELOW ? offset + INHERITED : offset;
  let word: u32 = 0;

  nodeAt(first).nextInWalk = END_OF_WALK;
  for (let address = first; address !== END_OF_WALK; address = nodeAt(address).nextInWalk) {
    const node = nodeAt(address);
    word |= levelWord(address, subject, column, false);
    column = offset + INHERITED;
    last = enqueue(enqueue(last, node.parent), node.link);
    for (let link = node.moreLinks; link !== 0; link = linkAt(link).next) last = enqueue(last, linkAt(link).target);
  }
  endWalk(first);
  return word & PRIVILEGES;
}

/** Puts `address` after `last`, unless the walk has it already. Returns the last node of the walk. */
function enqueue(last: usize, address: usize): usize {
  if (address === 0 || nodeAt(address).nextInWalk !== 0) return last;
  nodeAt(last).nextInWalk = address;
  nodeAt(address).nextInWalk = END_OF_WALK;
  return address;
}

function endWalk(first: usize): void {
  let address = first;
  while (address !== END_OF_WALK) {
    const node = nodeAt(address);
    address = node.nextInWalk;
    node.nextInWalk = 0;
  }
}
