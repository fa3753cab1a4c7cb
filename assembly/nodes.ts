// The tree of paths. A node exists while it has cells, links or referrers.

import { adopt, disown } from './family';
import { allocate, release } from './heap';
import { BELOW, CHUNK, HOST_NORMALISED, NODE_CELLS, NODE_TEXT, nodeAt, REFUSED, SPILLED } from './layout';
import { claim, find, findHashed, reserve, textOf, vacate } from './node-table';
import {
  copyFrom,
  copyTo,
  dotted,
  endsInDots,
  hashOf,
  misspellsNumber,
  mostSegments,
  normalise,
  parentLength,
} from './path-buffer';

let isHostNormalising = false;

/** A host whose model declares its paths hands over only normal, valid ones, which may hold a `~`. */
export function trustPaths(trusts: bool): void {
  isHostNormalising = trusts;
}

/** Creates `/`, which the buffer must hold, and keeps it for good: every search ends there at the latest. */
export function createRoot(): void {
  reserve(1);
  // Not in one expression: AssemblyScript evaluates the target of `++` twice.
  const root = create(1, 0);
  nodeAt(root).referrers++;
}

/** The position of the buffer's path, or 0 if checks on it are refused. */
export function locate(length: u32): usize {
  return locateHashed(length, hashOf(length));
}

export function locateHashed(length: u32, hash: u32): usize {
  return positionFrom(findHashed(length, hash), length);
}

/** `locate`, given the `node` that has the path as it is written, or 0. Only normal paths are stored. */
export function positionFrom(node: usize, length: u32): usize {
  if (node === 0) return positionWithoutNode(length);
  if (nodeAt(node).flags & REFUSED) return 0;
  if (isHostNormalising) nodeAt(node).flags |= HOST_NORMALISED;
  return node;
}

/** @outOfLine */
function positionWithoutNode(length: u32): usize {
  if (isHostNormalising) return nearest(length);
  const normalLength = normalise(length);
  return normalLength === 0 || dotted || misspellsNumber(normalLength) ? 0 : nearest(normalLength);
}

/** The position of the normal path in the buffer. @outOfLine */
export function nearest(length: u32): usize {
  let prefix = length;
  let node = find(prefix);
  while (node === 0) {
    prefix = parentLength(prefix);
    node = find(prefix);
  }
  return prefix === length ? node : node | BELOW;
}

/** The node of the normal path in the buffer. Creating it and its ancestors, if need be, may move all others. */
export function intern(length: u32): usize {
  const node = find(length);
  if (node !== 0) return node;
  reserve(mostSegments);
  return createWithAncestors(length);
}

/** Puts the path of a node into the buffer, and returns its length. */
export function spell(node: usize): u32 {
  copyFrom(textOf(node), nodeAt(node).length);
  return nodeAt(node).length;
}

/** Frees `address` if nothing needs it, and likewise its ancestors. @outOfLine */
export function prune(address: usize): void {
  let node = address;
  while (!isNeeded(node)) {
    const parent = nodeAt(node).parent;
    const length = u32(nodeAt(node).length);
    const text = textOf(node);
    disown(node);
    vacate(node);
    if (length > CHUNK) release(text, length);
    nodeAt(parent).referrers--;
    node = parent;
  }
}

function isNeeded(address: usize): bool {
  const node = nodeAt(address);
  const hasCells = (node.flags & SPILLED) !== 0 || v128.any_true(v128.load(address + NODE_CELLS));
  return hasCells || node.link !== 0 || node.referrers !== 0;
}

/** @outOfLine */
function createWithAncestors(length: u32): usize {
  const above = parentLength(length);
  const parent = find(above);
  return create(length, parent !== 0 ? parent : createWithAncestors(above));
}

function create(length: u32, parent: usize): usize {
  // A block is zeroed, and its size is a multiple of CHUNK, so the text is padded.
  const longText: usize = length > CHUNK ? allocate(length) : 0;
  const address = claim(hashOf(length));
  const node = nodeAt(address);
  node.parent = parent;
  node.length = u16(length);
  store<usize>(address + NODE_TEXT, longText);
  copyTo(textOf(address), length);
  if (parent !== 0) {
    if (nodeAt(parent).flags & REFUSED || endsInDots(length) || misspellsNumber(length)) node.flags = REFUSED;
    nodeAt(parent).referrers++;
    adopt(address);
  }
  return address;
}
