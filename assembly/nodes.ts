// The tree of paths. A node exists while it has cells, links or referrers, and is found by its whole path.

import { allocate, release } from './heap';
import { BELOW, NODE_TEXT, nodeAt } from './layout';
import { copyTo, dotted, endsInDots, hashOf, hashOfText, normalise, parentLength, spells } from './path-buffer';
import { after, fittingBits, homeOf, insert, remove, resize, slotOf } from './table';

let index: usize = 0;
let indexBits: u32 = 0;
let nodeCount: u32 = 0;

/** Creates `/`, which the buffer must hold, and keeps it for good: every search ends there at the latest. */
export function createRoot(): void {
  // Not in one expression: AssemblyScript evaluates the target of `++` twice.
  const root = create(1, 0);
  nodeAt(root).referrers++;
}

/** The position of the buffer's path, or 0 if checks on it are refused. */
export function locate(length: u32): usize {
  // Only normal paths are stored, so a path that is found as written needs no other scrutiny.
  const node = find(length);
  if (node !== 0) return nodeAt(node).dotted ? 0 : node;
  const normalLength = normalise(length);
  return normalLength === 0 || dotted ? 0 : nearest(normalLength);
}

/** The position of the normal path in the buffer. */
export function nearest(length: u32): usize {
  let prefix = length;
  let node = find(prefix);
  while (node === 0) {
    prefix = parentLength(prefix);
    node = find(prefix);
  }
  return prefix === length ? node : node | BELOW;
}

/** The node of the normal path in the buffer's first `length` bytes, or 0. */
function find(length: u32): usize {
  const hash = hashOf(length);
  let at = homeOf(hash, indexBits);
  while (slotOf(index, at).key !== 0) {
    const slot = slotOf(index, at);
    const candidate = slot.key === hash && u32(nodeAt(slot.value).length) === length;
    if (candidate && spells(slot.value + NODE_TEXT, length)) return slot.value;
    at = after(at, indexBits);
  }
  return 0;
}

/** Like `find`, but creates the node and its ancestors if need be. */
export function intern(length: u32): usize {
  const node = find(length);
  return node !== 0 ? node : create(length, intern(parentLength(length)));
}

/** Frees `address` if nothing needs it, and likewise its ancestors. */
export function prune(address: usize): void {
  let unused = address;
  while (nodeAt(unused).cellCount === 0 && nodeAt(unused).link === 0 && nodeAt(unused).referrers === 0) {
    const parent = nodeAt(unused).parent;
    const length = u32(nodeAt(unused).length);
    remove(index, indexBits, hashOfText(unused + NODE_TEXT, length), unused);
    release(unused, sizeOfNode(length));
    nodeAt(parent).referrers--;
    nodeCount--;
    unused = parent;
  }
}

function create(length: u32, parent: usize): usize {
  const bits = fittingBits(nodeCount + 1, indexBits);
  if (bits > indexBits) {
    index = resize(index, indexBits, bits);
    indexBits = bits;
  }
  const address = allocate(sizeOfNode(length));
  const node = nodeAt(address);
  node.parent = parent;
  node.length = u16(length);
  copyTo(address + NODE_TEXT, length);
  if (parent !== 0) {
    node.dotted = nodeAt(parent).dotted || endsInDots(length);
    nodeAt(parent).referrers++;
  }
  insert(index, indexBits, hashOf(length), address);
  nodeCount++;
  return address;
}

/** There is always room for the zeros that end the text's last word. */
function sizeOfNode(length: u32): u32 {
  return NODE_TEXT + length + 1;
}
