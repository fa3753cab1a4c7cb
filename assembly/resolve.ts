// The two inheritance rules. Each answers for one word of privileges, and neither allocates.
//
// `offset` is where that word's pair lies in a role set. With INHERITED added, it reads only the roles that
// propagate, so an entry that does not apply reads as 0, exactly like no entry.

import {
  BELOW,
  CANCELS,
  firstTarget,
  HELD,
  INHERITED,
  nodeAt,
  otherTargets,
  PAIR_SIZE,
  PRIVILEGES,
  REACHED,
} from './layout';
import { levelWord } from './level';
import { memoFor } from './memo';
import { walkQueue } from './node-table';

const THROUGH_LINK: u32 = HELD | CANCELS;

let cumulative = false;
/** The node on which the last call of `deepestWord` stopped, or 0 if no entry applied. */
let decidedAt: usize = 0;

export function setRule(isCumulative: bool): void {
  cumulative = isCumulative;
}

/** One word of the privileges that `subject` has at `position`. */
export function resolve(subject: usize, position: usize, word: u32): u32 {
  if (cumulative) return resolveCumulative(subject, position, word * PAIR_SIZE);
  return resolveReplacing(subject, position, word * PAIR_SIZE);
}

/** `resolve`, for one of many positions. It notes its walks in `memo.ts`. */
export function resolveAmongMany(subject: usize, position: usize, word: u32): u32 {
  if (cumulative) return resolveCumulative(subject, position, word * PAIR_SIZE);
  return resolveRemembering(subject, position, word * PAIR_SIZE);
}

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

/**
 * The replace rule. Links count for the linked path alone, and what comes through one does not propagate. One loop takes
 * every walk, so that its code is inlined once: between two requests, a server's caches lose each copy.
 */
function resolveReplacing(subject: usize, position: usize, offset: u32): u32 {
  let word: u32 = 0;
  let counted: u32 = ~0;
  let link = linksAt(position);
  for (let start = position; start !== 0; start = firstTarget(link), link = otherTargets(link)) {
    word |= deepestWord(subject, start, offset) & counted;
    counted = THROUGH_LINK;
  }
  return unlessCancelled(word);
}

/** `resolveReplacing`, where all but the position's own level is shared with other paths. */
function resolveRemembering(subject: usize, position: usize, offset: u32): u32 {
  const isNode = (position & BELOW) === 0;
  let word: u32 = isNode ? levelWord(position, subject, offset, true) : 0;
  // The root's parent is node 0, which has no cells.
  if (word === 0) word = rememberedWord(subject, isNode ? nodeAt(position).parent | BELOW : position, offset);
  for (let link = linksAt(position); link !== 0; link = otherTargets(link)) {
    word |= rememberedWord(subject, firstTarget(link), offset) & THROUGH_LINK;
  }
  return unlessCancelled(word);
}

function rememberedWord(subject: usize, position: usize, offset: u32): u32 {
  const memo = memoFor(subject, position);
  if (memo.subject !== subject || memo.position !== position) {
    memo.subject = subject;
    memo.position = position;
    memo.word = deepestWord(subject, position, offset);
  }
  return memo.word;
}

function linksAt(position: usize): usize {
  return position & BELOW ? 0 : nodeAt(position).link;
}

function unlessCancelled(word: u32): u32 {
  return word & CANCELS ? 0 : word & PRIVILEGES;
}

/** Under the replace rule, the length of the path whose entries decide for `position`, links aside; 0 if none do. */
export function decidingLength(subject: usize, position: usize): u32 {
  deepestWord(subject, position, 0);
  return decidedAt === 0 ? 0 : nodeAt(decidedAt).length;
}

/** The cumulative rule: every node that parents and links lead to counts, once. @outOfLine */
function resolveCumulative(subject: usize, position: usize, offset: u32): u32 {
  let column = position & BELOW ? offset + INHERITED : offset;
  let word: u32 = 0;
  let end = enqueue(walkQueue, position & ~BELOW);
  for (let at = walkQueue; at < end; at += 4) {
    const node = load<usize>(at);
    word |= levelWord(node, subject, column, false);
    column = offset + INHERITED;
    end = enqueue(end, nodeAt(node).parent);
    for (let link = nodeAt(node).link; link !== 0; link = otherTargets(link)) end = enqueue(end, firstTarget(link));
  }
  for (let at = walkQueue; at < end; at += 4) {
    const node = nodeAt(load<usize>(at));
    node.flags &= ~REACHED;
  }
  return word & PRIVILEGES;
}

/** Puts `node` at the `end` of the queue, unless the walk has reached it already. Returns the new end. */
function enqueue(end: usize, node: usize): usize {
  if (node === 0 || nodeAt(node).flags & REACHED) return end;
  nodeAt(node).flags |= REACHED;
  store<usize>(end, node);
  return end + 4;
}
