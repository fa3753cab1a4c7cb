// Which role set each subject has on a node.

import { filterBit, GROUP, Node, nodeAt, Slot } from './layout';
import { prune } from './nodes';
import { after, fittingBits, homeOf, insert, remove, resize, slotOf } from './table';

/** A larger table has a full filter anyway, and rebuilding it would make a revoke cost more than a grant. */
const MOST_BITS_REFILTERED: u32 = 6;

/** The slot that holds `subject`, or else an empty one. The node must have cells. */
export function cellOf(node: Node, subject: usize): Slot {
  const bits = u32(node.cellBits);
  let at = homeOf(u32(subject), bits);
  let slot = slotOf(node.cells, at);
  while (slot.key !== u32(subject) && slot.key !== 0) {
    at = after(at, bits);
    slot = slotOf(node.cells, at);
  }
  return slot;
}

export function setCell(address: usize, subject: usize, roleSet: usize): void {
  const node = nodeAt(address);
  if (hasCell(node, subject)) {
    cellOf(node, subject).value = roleSet;
    return;
  }
  fit(node, node.cellCount + 1);
  insert(node.cells, node.cellBits, u32(subject), roleSet);
  node.cellCount++;
  admit(node, subject);
}

export function clearCell(address: usize, subject: usize): void {
  const node = nodeAt(address);
  if (!hasCell(node, subject)) return;
  remove(node.cells, node.cellBits, u32(subject), cellOf(node, subject).value);
  node.cellCount--;
  fit(node, node.cellCount);
  if (u32(node.cellBits) <= MOST_BITS_REFILTERED) refilter(node);
  prune(address);
}

function hasCell(node: Node, subject: usize): bool {
  return node.cellCount !== 0 && cellOf(node, subject).key !== 0;
}

function fit(node: Node, count: u32): void {
  const bits = fittingBits(count, node.cellBits);
  if (bits === u32(node.cellBits)) return;
  node.cells = resize(node.cells, node.cellBits, bits);
  node.cellBits = u8(bits);
}

function admit(node: Node, subject: usize): void {
  if (subject & GROUP) node.groupFilter |= filterBit(subject);
  else node.ownFilter |= filterBit(subject);
}

function refilter(node: Node): void {
  node.ownFilter = 0;
  node.groupFilter = 0;
  if (node.cellCount === 0) return;
  for (let at: u32 = 0; at < 1 << u32(node.cellBits); at++) {
    const subject = slotOf(node.cells, at).key;
    if (subject !== 0) admit(node, subject);
  }
}
