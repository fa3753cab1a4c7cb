// The cells of a busy node. A subject's cell can lie in one page only, so there is no probing and no tombstone. The
// pages double when one of them is full, and halve when they are down to two cells each.

import { allocate, isAtHand, release } from './heap';
import { CellTable, filterBit, filterFor, PAGE_CELLS, PAGE_SIZE } from './layout';
import { cellsOf, putIn, removeFrom, roleSetIn, subjectIn } from './rows';

const BITS: usize = 31;
/** A larger table has full filters anyway, and rebuilding them would make a revoke cost more than a grant. */
const MOST_PAGES_REFILTERED: u32 = 4;

export function pagesOf(table: CellTable): usize {
  return table.pagesAndBits & ~BITS;
}

export function pageCountOf(table: CellTable): u32 {
  return 1 << bitsOf(table);
}

export function pageOf(table: CellTable, subject: usize): usize {
  return pagesOf(table) + pageIndex(subject, bitsOf(table)) * PAGE_SIZE;
}

/** Makes an empty table of one `page`. Allocating that first leaves nothing half done if memory runs out. */
export function open(table: CellTable, page: usize): void {
  table.pagesAndBits = page;
  table.count = 0;
  refilter(table);
}

export function put(table: CellTable, subject: usize, roleSet: usize): void {
  const isNew = cellsOf(pageOf(table, subject), PAGE_CELLS, subject) === 0;
  while (!putIn(pageOf(table, subject), PAGE_CELLS, subject, roleSet)) resize(table, bitsOf(table) + 1);
  if (isNew) table.count++;
  admit(table, subject);
}

export function remove(table: CellTable, subject: usize): void {
  if (!removeFrom(pageOf(table, subject), PAGE_CELLS, subject)) return;
  table.count--;
  // Removing never grows memory, so that a batch that has run out of it can be undone. A halving that is left out is
  // tried again at half the count.
  const isSparse = bitsOf(table) > 0 && table.count <= pageCountOf(table) * 2 && popcnt(table.count) === 1;
  if (isSparse && isAtHand((pageCountOf(table) / 2) * PAGE_SIZE)) resize(table, bitsOf(table) - 1);
  if (pageCountOf(table) <= MOST_PAGES_REFILTERED) refilter(table);
}

function bitsOf(table: CellTable): u32 {
  return u32(table.pagesAndBits & BITS);
}

/** The top `bits` of a hash, which may be none. */
function pageIndex(subject: usize, bits: u32): u32 {
  return u32((u64(u32(subject) * 0x9e3779b1) << u64(bits)) >> 32);
}

/** Doubling splits each page, and so always works. Halving is given up if two do not fit into one. @outOfLine */
function resize(table: CellTable, bits: u32): void {
  const pages = allocate(PAGE_SIZE << bits);
  const oldSize = pageCountOf(table) * PAGE_SIZE;
  for (let old = pagesOf(table); old < pagesOf(table) + oldSize; old += PAGE_SIZE) {
    for (let index: u32 = 0; index < PAGE_CELLS; index++) {
      const subject = subjectIn(old, index);
      const page = pages + pageIndex(subject, bits) * PAGE_SIZE;
      if (subject === 0 || putIn(page, PAGE_CELLS, subject, roleSetIn(old, PAGE_CELLS, index))) continue;
      release(pages, PAGE_SIZE << bits);
      return;
    }
  }
  release(pagesOf(table), oldSize);
  table.pagesAndBits = pages | bits;
}

function admit(table: CellTable, subject: usize): void {
  const filter = filterFor(table, subject);
  store<u64>(filter, load<u64>(filter) | filterBit(subject));
}

/** @outOfLine */
function refilter(table: CellTable): void {
  table.userFilter = 0;
  table.groupFilter = 0;
  table.tokenFilter = 0;
  for (let page: u32 = 0; page < pageCountOf(table); page++) {
    for (let index: u32 = 0; index < PAGE_CELLS; index++) {
      const subject = subjectIn(pagesOf(table) + page * PAGE_SIZE, index);
      if (subject !== 0) admit(table, subject);
    }
  }
}
