// What one node gives one subject.

import { pageCountOf, pageOf, pagesOf } from './cell-table';
import { prefetch } from './heap';
import {
  CellTable,
  cellTableOf,
  FOUR_GROUPS,
  filterBit,
  filterFor,
  INLINE_CELLS,
  KIND,
  NOBODY,
  NODE_CELLS,
  nodeAt,
  PAGE_CELLS,
  PAGE_SIZE,
  SPILLED,
  subjectOf,
  TIMED,
} from './layout';
import { cellsOf, cellsOfGroups, firstRoleSet } from './rows';

/** The handles of the role sets that have been read, joined. */
let read: usize = 0;

export function forgetReads(): void {
  read = 0;
}

/** Whether a role set that has been read since `forgetReads` could give something else at another time. */
export function hasReadTimed(): bool {
  return (read & TIMED) !== 0;
}

/**
 * The word at `offset` of the role sets that `subject` and its groups have on `node`, joined. With `ownFirst`, the
 * groups count only if no role of the subject's own applies.
 */
export function levelWord(node: usize, subject: usize, offset: u32, ownFirst: bool): u32 {
  if ((nodeAt(node).flags & SPILLED) === 0) return rowWord(node + NODE_CELLS, INLINE_CELLS, subject, offset, ownFirst);
  const table = cellTableOf(node);
  const mayHaveOwn = load<u64>(filterFor(table, subject)) & filterBit(subject);
  if ((mayHaveOwn | (table.groupFilter & subjectOf(subject).groupFilter)) === 0) return 0;
  prefetch(pagesOf(table) + PAGE_SIZE / 2);
  if (pageCountOf(table) === 1) return rowWord(pagesOf(table), PAGE_CELLS, subject, offset, ownFirst);
  return tableWord(table, subject, offset, ownFirst);
}

function rowWord(row: usize, width: u32, subject: usize, offset: u32, ownFirst: bool): u32 {
  const ownCell = cellsOf(row, width, subject);
  const groupCells = cellsOfGroups(row, width, subject);
  if ((ownCell | groupCells) === 0) return 0;
  const own = wordIn(firstRoleSet(row, width, ownCell), offset);
  let shared = wordIn(firstRoleSet(row, width, groupCells), offset);
  const others = groupCells & (groupCells - 1);
  if (others !== 0) shared |= joinedWord(row, width, others, offset);
  return ownFirst ? select<u32>(own, shared, own) : own | shared;
}

/** @outOfLine */
function joinedWord(row: usize, width: u32, cells: u32, offset: u32): u32 {
  let word: u32 = 0;
  for (let left = cells; left !== 0; left &= left - 1) word |= wordIn(firstRoleSet(row, width, left), offset);
  return word;
}

/** @outOfLine */
function tableWord(table: CellTable, subject: usize, offset: u32, ownFirst: bool): u32 {
  let word = cellWord(table, subject, offset);
  if (ownFirst && word !== 0) return word;
  for (let record = subject & ~KIND; record !== 0; record = subjectOf(record).moreGroups) {
    for (let at: u32 = 0; at < 4; at++) {
      const group = load<usize>(record + at * 4, FOUR_GROUPS);
      if (group !== NOBODY) word |= cellWord(table, group, offset);
    }
  }
  return word;
}

function cellWord(table: CellTable, subject: usize, offset: u32): u32 {
  if ((load<u64>(filterFor(table, subject)) & filterBit(subject)) === 0) return 0;
  const page = pageOf(table, subject);
  return wordIn(firstRoleSet(page, PAGE_CELLS, cellsOf(page, PAGE_CELLS, subject)), offset);
}

function wordIn(roleSet: usize, offset: u32): u32 {
  read |= roleSet;
  return load<u32>((roleSet & ~TIMED) + offset);
}
