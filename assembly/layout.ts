// Everything that the kernel keeps in memory.
//
// Records live on the heap of `heap.ts`. A record's address is its handle, and 0 is "none".
//
//   index    one table, from the hash of a whole path to its Node
//   Node     a path that has entries, links or descendants; its text follows the record
//   cells    a table on each node, from a Subject to its role set there
//   role set what some roles give together, shared by all cells that hold the same roles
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

/** With a path of up to 15 characters, a node fills one cache line. */
@unmanaged
export class Node {
  /** The `filterBit` of each user and token with a cell here. It may have more bits set, never fewer. */
  ownFilter: u64;
  /** The same for groups. */
  groupFilter: u64;
  parent: usize;
  cells: usize;
  cellCount: u32;
  /** The first linked parent. Most nodes have no other, so reading it costs no further cache miss. */
  link: usize;
  moreLinks: usize;
  /** How many children and links point here. */
  referrers: u32;
  /** The queue of a cumulative walk runs through the nodes, so that a check allocates nothing. */
  nextInWalk: usize;
  length: u16;
  cellBits: u8;
  /** The path has a `.` or `..` segment. It can hold entries, but checks on it are refused. */
  dotted: bool;
}

export const NODE_TEXT: u32 = 48;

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
  /** An array of Subject addresses. The first few fit in the record's own tail. */
  groups: usize;
  groupCount: u32;
}

export const SUBJECT_SIZE: u32 = 32;
export const SUBJECT_TAIL: u32 = 16;
export const GROUPS_IN_TAIL: u32 = 4;

/** A group has no record to read, so the low bit of its handle is free to mark it. */
export const GROUP: usize = 1;

/** One place in a table of `table.ts`. It is empty if its key is 0. */
@unmanaged
export class Slot {
  key: u32;
  value: usize;
}

export const SLOT_SIZE: u32 = 8;

export function nodeAt(address: usize): Node {
  return changetype<Node>(address);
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
