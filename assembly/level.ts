// What one node gives one subject.

import { cellOf } from './cell-table';
import { Cell, CellTable, cellAt, cellTableOf, filterBit, NODE_CELLS, nodeAt, SPILLED, subjectAt } from './layout';

/**
 * The word at `offset` of the role sets that `subject` and its groups have on `node`, joined. With `ownFirst`, the
 * groups count only if no role of the subject's own applies.
 */
export function levelWord(node: usize, subject: usize, offset: u32, ownFirst: bool): u32 {
  if (nodeAt(node).flags & SPILLED) return tableWord(cellTableOf(node), subject, offset, ownFirst);
  return inlineWord(node + NODE_CELLS, subject, offset, ownFirst);
}

/** Which cell matches is a coin toss that the processor would often guess wrong, so this does not branch on it. */
function inlineWord(cells: usize, subject: usize, offset: u32, ownFirst: bool): u32 {
  const a = cellAt(cells, 0);
  const b = cellAt(cells, 1);
  const c = cellAt(cells, 2);
  const own =
    wordIf(a.subject === subject, a, offset) |
    wordIf(b.subject === subject, b, offset) |
    wordIf(c.subject === subject, c, offset);

  let word: u32 = 0;
  let at: u32 = 0;
  do {
    const four = v128.load(subjectAt(subject).groups + at * 4);
    word |= wordIf(among(four, a), a, offset) | wordIf(among(four, b), b, offset) | wordIf(among(four, c), c, offset);
    at += 4;
  } while (at < subjectAt(subject).groupCount);
  return ownFirst ? select<u32>(own, word, own) : own | word;
}

function among(groups: v128, cell: Cell): bool {
  return v128.any_true(i32x4.eq(groups, i32x4.splat(i32(cell.subject))));
}

function wordIf(matches: bool, cell: Cell, offset: u32): u32 {
  return load<u32>(cell.roleSet + offset) & -u32(matches);
}

function tableWord(table: CellTable, subject: usize, offset: u32, ownFirst: bool): u32 {
  let word: u32 = table.ownFilter & filterBit(subject) ? load<u32>(cellOf(table, subject).roleSet + offset) : 0;
  if ((ownFirst && word !== 0) || (table.groupFilter & subjectAt(subject).groupFilter) === 0) return word;
  for (let at: u32 = 0; at < subjectAt(subject).groupCount; at++) {
    const group = load<usize>(subjectAt(subject).groups + at * 4);
    if (table.groupFilter & filterBit(group)) word |= load<u32>(cellOf(table, group).roleSet + offset);
  }
  return word;
}
