// Everything that the kernel keeps in memory.
//
// Records live on the heap of `heap.ts`. A record's handle is its address, with marks in the low bits for some, and 0 is
// "none". The compiler leaves the first kilobyte of memory empty, so node 0 reads as one with no cells or links, and role
// set 0 as one in which nothing applies, for up to 1,920 privileges.
//
//   Node     a path that has entries, links or descendants. All nodes lie in one hash table, keyed by whole path
//   cell     a subject and its role set on one node
//   Subject  a user, group or token. The directory finds users and tokens by name
//   role set what some roles give together, shared by all cells that hold the same roles
//
// A check spends its time waiting for memory. So a typical node, with its path and its cells, is one cache line
// that the path's hash leads straight to. A typical subject, with its name and its groups, is another.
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

/** In the handle of a role set that has a role which expires, or has expired. */
export const TIMED: usize = 1;

export const PAIR_SIZE: u32 = 8;
/** The offset in a pair of the word that counts below the entry's path. */
export const INHERITED: u32 = 4;

/** A position is a node's address, plus this bit if the path asked about lies below that node. */
export const BELOW: usize = 1;

/** After these fields come the node's path, at NODE_TEXT, and its cells, at NODE_CELLS. */
@unmanaged
export class Node {
  parent: usize;
  /** Its linked parents: 0 for none, a node for one, or else the address of a Link plus CHAINED. */
  link: usize;
  /** How many children and links point here. */
  referrers: u32;
  /** Of the path; 0 if this place in the table is free. */
  length: u16;
  /** How many nodes found this place taken and lie beyond it. It belongs to the place, and outlives the node. */
  passedBy: u8;
  flags: u8;
}

export const NODE_SIZE: u32 = 64;
/** The node has a CellTable in place of its inline cells. */
export const SPILLED: u8 = 1;
/** The path has a `.` or `..` segment, or misspells a number. It can hold entries, but checks on it are refused. */
export const REFUSED: u8 = 2;
/** A cumulative walk has reached the node. No node has this between checks. */
export const REACHED: u8 = 4;
/** A host that reads paths itself has handed over this very one, so it is valid and normal. */
export const HOST_NORMALISED: u8 = 8;

/** The path itself, padded with zeros, or the address of one that is longer than a CHUNK. */
export const NODE_TEXT: u32 = 16;
/** Text is read this many bytes at a time. */
export const CHUNK: u32 = 16;

/** Cells lie in rows: all the subjects, so that SIMD compares four at once, and then their role sets. 0 is empty. */
export const NODE_CELLS: u32 = 32;
export const INLINE_CELLS: u32 = 4;
export const PAGE_CELLS: u32 = 16;
export const PAGE_SIZE: u32 = PAGE_CELLS * 8;

/** The cells of a busy node, in pages on the heap. A subject's hash picks its page. */
@unmanaged
export class CellTable {
  /** The `filterBit` of each subject with a cell here, by kind. They may have more bits set, never fewer. */
  userFilter: u64;
  groupFilter: u64;
  tokenFilter: u64;
  /** The address of the pages, whose alignment leaves room for the logarithm of their number in the low 5 bits. */
  pagesAndBits: usize;
  count: u32;
}

/** A node's children are a doubly linked list. `family.ts` keeps one of these for each place of the node table. */
@unmanaged
export class Family {
  firstChild: usize;
  next: usize;
  previous: usize;
}

export const FAMILY_SIZE: u32 = 12;

/** The first of several linked parents. `next` has the others, in the form of a node's `link`. */
@unmanaged
export class Link {
  target: usize;
  next: usize;
}

export const LINK_SIZE: u32 = 8;
export const CHAINED: usize = 1;

/** After these fields come four of the subject's groups, at FOUR_GROUPS, and its key, at SUBJECT_KEY. It starts a cache line. */
@unmanaged
export class Subject {
  /** The `filterBit` of each of its groups. */
  groupFilter: u64;
  /** A record of the same form, without the key, that has four more of them; or 0. */
  moreGroups: usize;
  /** For a caller in the directory, the user who bounds it or 0, plus UNSEPARATED and EXPIRES. */
  user: usize;
}

/** Their handles, padded with NOBODY. */
export const FOUR_GROUPS: u32 = 16;
/** A key is a word for the length of a name, and then the name. This one is padded with zeros. */
export const SUBJECT_KEY: u32 = 32;
export const KEY_TEXT: u32 = 4;
/** The caller's own entries do not count. */
export const UNSEPARATED: usize = 8;
/** The caller is listed only until some moment. */
export const EXPIRES: usize = 4;
/** Matches no cell, not even an empty one. */
export const NOBODY: u32 = 0xffffffff;

/** The low bits of a subject's handle are its kind: 0 for a user, 1 for a group, 2 for a token. */
export const KIND: usize = 3;
export const TOKEN: usize = 2;

/** The word that a walk found. */
@unmanaged
export class Memo {
  subject: usize;
  position: usize;
  word: u32;
}

export const MEMO_SIZE: u32 = 16;

export function nodeAt(address: usize): Node {
  return changetype<Node>(address);
}

export function cellTableOf(node: usize): CellTable {
  return changetype<CellTable>(node + NODE_CELLS);
}

export function linkAt(address: usize): Link {
  return changetype<Link>(address);
}

/** The first of the linked parents in `link`. */
export function firstTarget(link: usize): usize {
  return link & CHAINED ? linkAt(link - CHAINED).target : link;
}

/** All but the first. */
export function otherTargets(link: usize): usize {
  return link & CHAINED ? linkAt(link - CHAINED).next : 0;
}

export function subjectOf(handle: usize): Subject {
  return changetype<Subject>(handle & ~KIND);
}

export function keyOf(handle: usize): usize {
  return (handle & ~KIND) + SUBJECT_KEY;
}

export function sizeOfKey(key: usize): u32 {
  return KEY_TEXT + load<u32>(key);
}

/** The address of the table's filter for subjects of this one's kind. */
export function filterFor(table: CellTable, subject: usize): usize {
  return changetype<usize>(table) + (subject & KIND) * 8;
}

/** The bit that stands for `subject` in a filter. One AND rules out most nodes without a look at their cells. */
export function filterBit(subject: usize): u64 {
  return u64(1) << u64((u32(subject) * 0x85ebca6b) >> 26);
}
