// The hash table whose places are the nodes themselves, probed linearly.
//
// Nodes point at each other, so removing one moves no other: each place counts the nodes that passed it, and a search
// ends at a place that none did. Only growth moves nodes, and it mends their pointers.

import { adopt, useFamilies } from './family';
import { allocate, release } from './heap';
import { CHAINED, CHUNK, FAMILY_SIZE, linkAt, NODE_SIZE, NODE_TEXT, nodeAt } from './layout';
import { hashOf, spells } from './path-buffer';
import { hashOfText } from './text';

const FIRST_CAPACITY: u32 = 128;
/** Below this the table quadruples, because touching fresh pages is much of the cost of loading. */
const SMALL_CAPACITY: u32 = 1 << 16;
/** A count that reaches this stays there, which makes searches longer but never wrong. */
const MOST_PASSES: u8 = 255;
/** For each place, a second block has a word of the walk's queue, and after all those a Family. */
const SIDE_SIZE: u32 = 4 + FAMILY_SIZE;

let table: usize = 0;
let capacity: u32 = 0;
let count: u32 = 0;
/** Room for the address of every node, so that a cumulative walk allocates nothing. */
export let walkQueue: usize = 0;

export function textOf(node: usize): usize {
  return u32(nodeAt(node).length) > CHUNK ? load<usize>(node + NODE_TEXT) : node + NODE_TEXT;
}

/** The node of the buffer's first `length` bytes, or 0. */
export function find(length: u32): usize {
  return findHashed(length, hashOf(length));
}

export function findHashed(length: u32, hash: u32): usize {
  for (let probe: u32 = 0; probe < capacity; probe++) {
    const node = placeAt(hash + probe);
    if (u32(nodeAt(node).length) === length && spells(textOf(node), length)) return node;
    if (nodeAt(node).passedBy === 0) break;
  }
  return 0;
}

/** Makes room for `more` nodes. This may move every node. */
export function reserve(more: u32): void {
  let larger = max(capacity, FIRST_CAPACITY);
  while ((count + more) * 8 > larger * 5) larger *= larger < SMALL_CAPACITY ? 4 : 2;
  if (larger > capacity) grow(larger);
}

/** Takes a reserved place for a path with this hash. Its fields are 0. */
export function claim(hash: u32): usize {
  let node = placeAt(hash);
  for (let probe: u32 = 1; nodeAt(node).length !== 0; probe++) {
    if (nodeAt(node).passedBy < MOST_PASSES) nodeAt(node).passedBy++;
    node = placeAt(hash + probe);
  }
  count++;
  return node;
}

export function vacate(node: usize): void {
  for (let at = hashOfNode(node); placeAt(at) !== node; at++) {
    const passed = nodeAt(placeAt(at));
    if (passed.passedBy < MOST_PASSES) passed.passedBy--;
  }
  const passedBy = nodeAt(node).passedBy;
  memory.fill(node, 0, NODE_SIZE);
  nodeAt(node).passedBy = passedBy;
  count--;
}

export function placeAt(index: u32): usize {
  return table + (index & (capacity - 1)) * NODE_SIZE;
}

function hashOfNode(node: usize): u32 {
  return hashOfText(textOf(node), nodeAt(node).length);
}

/** @outOfLine */
function grow(larger: u32): void {
  const old = table;
  const oldSize = capacity * NODE_SIZE;
  // Nothing changes before both blocks are there.
  const fresh = allocate(larger * NODE_SIZE);
  const side = allocate(larger * SIDE_SIZE);
  if (old !== 0) release(walkQueue, capacity * SIDE_SIZE);
  walkQueue = side;
  table = fresh;
  useFamilies(side + larger * 4, fresh);
  capacity = larger;
  count = 0;
  if (old === 0) return;

  for (let node = old; node < old + oldSize; node += NODE_SIZE) if (nodeAt(node).length !== 0) move(node);
  for (let index: u32 = 0; index < capacity; index++) mend(placeAt(index));
  release(old, oldSize);
}

/** Leaves the new address in the old node's `referrers`. */
function move(old: usize): void {
  const node = claim(hashOfNode(old));
  memory.copy(node, old, NODE_SIZE);
  nodeAt(node).passedBy = 0;
  nodeAt(old).referrers = u32(node);
}

function mend(address: usize): void {
  const node = nodeAt(address);
  node.parent = moved(node.parent);
  if (node.parent !== 0) adopt(address);
  node.link = moved(node.link);
  for (let link = node.link; link & CHAINED; link = linkAt(link - CHAINED).next) {
    const listed = linkAt(link - CHAINED);
    listed.target = moved(listed.target);
    listed.next = moved(listed.next);
  }
}

/** Where an old node is now. A Link does not move, and 0 stays 0. */
function moved(pointer: usize): usize {
  return pointer & CHAINED ? pointer : nodeAt(pointer).referrers;
}
