// Everything that the kernel keeps in memory.
//
// Records live on the heap of `heap.ts`. A record's address is its handle, and 0 is "none". The first kilobyte of
// memory is never written, so role set 0 reads as one in which nothing applies.
//
//   Node     a path that has entries, links or descendants. All nodes lie in one hash table, keyed by whole path
//   Cell     a subject and its role set on one node
//   role set what some roles give together, shared by all cells that hold the same roles
//
// A check spends its time waiting for memory. So a typical node, with its path and its cells, is one cache line
// that the path's hash leads straight to.
//
// A role set is an array of pairs of words. The first of a pair counts on the entry's own path, the second
// below it. A word answers for 15 privileges, so that one OR joins two roles and one AND intersects two subjects:
//
//   bit 31   APPLIES   some role counts here, even if it gives nothing
//   bit 30   CANCELS   one of them takes everything away
//   29..15             which of the privileges propagate
//   14..0    HELD      which of the privileges are held

export const APPLIES: u32 = 1 << 31;
export const CANCELS: u32 = 1 << 30;
export const PRIVILEGES: u32 = CANCELS - 1;
export const HELD: u32 = (1 << 15) - 1;

export const PAIR_SIZE: u32 = 8;
/** The offset in a pair of the word that counts below the entry's path. */
export const INHERITED: u32 = 4;

/** A position is a node's address, plus this bit if the path asked about lies below that node. */
export const BELOW: usize = 1;

/** After these fields come the node's cells, at NODE_CELLS, and its path, at NODE_TEXT. */
@unmanaged
export class Node {
  parent: usize;
  /** The first linked parent. Most nodes have no other. */
  link: usize;
  moreLinks: usize;
  /** How many children and links point here. */
  referrers: u32;
  /** The queue of a cumulative walk runs through the nodes, so that a check allocates nothing. */
  nextInWalk: usize;
  /** Of the path; 0 if this place in the table is free. */
  length: u16;
  /** How many nodes found this place taken and lie beyond it. It belongs to the place, and outlives the node. */
  passedBy: u8;
  flags: u8;
}

export const NODE_SIZE: u32 = 64;
/** The node has a CellTable in place of its inline cells. */
export const SPILLED: u8 = 1;
/** The path has a `.` or `..` segment. It can hold entries, but checks on it are refused. */
export const DOTTED: u8 = 2;

export const NODE_CELLS: u32 = 24;
export const INLINE_CELLS: u32 = 3;

/** The path itself, padded with zeros, or the address of one that is longer than INLINE_TEXT. */
export const NODE_TEXT: u32 = 48;
export const INLINE_TEXT: u32 = 15;

/** It is empty if both fields are 0. */
@unmanaged
export class Cell {
  subject: usize;
  roleSet: usize;
}

export const CELL_SIZE: u32 = 8;

/** The cells of a busy node, in an open-addressed table on the heap. */
@unmanaged
export class CellTable {
  /** The `filterBit` of each user and token with a cell here. It may have more bits set, never fewer. */
  ownFilter: u64;
  /** The same for groups. */
  groupFilter: u64;
  /** The address of the cells, whose alignment leaves room for the logarithm of their number in the low 5 bits. */
  cellsAndBits: usize;
  count: u32;
}

/** One further linked parent of a node. */
@unmanaged
export class Link {
  target: usize;
  next: usize;
}

export const LINK_SIZE: u32 = 8;

@unmanaged
export class Subject {
  /** The `filterBit` of each of its groups. */
  groupFilter: u64;
  /** An array of group handles, padded with zeros to a multiple of four. Up to four fit in the record's own tail. */
  groups: usize;
  groupCount: u32;
}

export const SUBJECT_SIZE: u32 = 32;
export const SUBJECT_TAIL: u32 = 16;
export const GROUPS_IN_TAIL: u32 = 4;

/** A group has no record to read, so the low bit of its handle is free to mark it. */
export const GROUP: usize = 1;

export function nodeAt(address: usize): Node {
  return changetype<Node>(address);
}

export function cellAt(cells: usize, index: u32): Cell {
  return changetype<Cell>(cells + index * CELL_SIZE);
}

export function cellTableOf(node: usize): CellTable {
  return changetype<CellTable>(node + NODE_CELLS);
}

export function linkAt(address: usize): Link {
  return changetype<Link>(address);
}

export function subjectAt(address: usize): Subject {
  return changetype<Subject>(address);
}

/** The bit that stands for `subject` in a filter. One AND rules out most nodes without a look at their cells. */
export function filterBit(subject: usize): u64 {
  return u64(1) << u64((u32(subject) * 0x85ebca6b) >> 26);
}
