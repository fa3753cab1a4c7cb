// The cells of a busy node: open-addressed, probed linearly, and between an eighth and half full. Removal moves
// later cells back and leaves no tombstone, so a table is as fast after a million changes as it was when new.

import { allocate, release } from './heap';
import { CELL_SIZE, Cell, CellTable, cellAt, filterBit, GROUP } from './layout';

const BITS: usize = 31;
const FEWEST_BITS: u32 = 3;
/** A larger table has a full filter anyway, and rebuilding it would make a revoke cost more than a grant. */
const MOST_CELLS_REFILTERED: u32 = 64;

export function cellsOf(table: CellTable): usize {
  return table.cellsAndBits & ~BITS;
}

export function capacityOf(table: CellTable): u32 {
  return 1 << bitsOf(table);
}

/** The cell of `subject`, or else the empty one where it would go. */
export function cellOf(table: CellTable, subject: usize): Cell {
  let at = homeOf(table, subject);
  let cell = cellAt(cellsOf(table), at);
  while (cell.subject !== subject && cell.subject !== 0) {
    at = after(table, at);
    cell = cellAt(cellsOf(table), at);
  }
  return cell;
}

/** The storage of a new table, for `open`. Allocating it first leaves nothing half done if memory runs out. */
export function allocateCells(): usize {
  return allocate(CELL_SIZE << FEWEST_BITS) | FEWEST_BITS;
}

export function open(table: CellTable, cellsAndBits: usize): void {
  table.ownFilter = 0;
  table.groupFilter = 0;
  table.cellsAndBits = cellsAndBits;
  table.count = 0;
}

export function put(table: CellTable, subject: usize, roleSet: usize): void {
  if (cellOf(table, subject).subject === 0) {
    if ((table.count + 1) * 2 > capacityOf(table)) resize(table, bitsOf(table) + 1);
    table.count++;
    admit(table, subject);
  }
  const cell = cellOf(table, subject);
  cell.subject = subject;
  cell.roleSet = roleSet;
}

export function remove(table: CellTable, subject: usize): void {
  const cells = cellsOf(table);
  const mask = capacityOf(table) - 1;
  let hole = u32(changetype<usize>(cellOf(table, subject)) - cells) / CELL_SIZE;
  if (cellAt(cells, hole).subject === 0) return;

  for (let at = after(table, hole); cellAt(cells, at).subject !== 0; at = after(table, at)) {
    const probesPastHole = ((at - homeOf(table, cellAt(cells, at).subject)) & mask) >= ((at - hole) & mask);
    if (!probesPastHole) continue;
    memory.copy(cells + hole * CELL_SIZE, cells + at * CELL_SIZE, CELL_SIZE);
    hole = at;
  }
  memory.fill(cells + hole * CELL_SIZE, 0, CELL_SIZE);
  table.count--;

  if (table.count * 8 < capacityOf(table)) resize(table, bitsOf(table) - 1);
  else if (capacityOf(table) <= MOST_CELLS_REFILTERED) refilter(table);
}

function bitsOf(table: CellTable): u32 {
  return u32(table.cellsAndBits & BITS);
}

function homeOf(table: CellTable, subject: usize): u32 {
  return (u32(subject) * 0x9e3779b1) >> (32 - bitsOf(table));
}

function after(table: CellTable, index: u32): u32 {
  return (index + 1) & (capacityOf(table) - 1);
}

function resize(table: CellTable, bits: u32): void {
  const old = cellsOf(table);
  const oldCapacity = capacityOf(table);
  open(table, allocate(CELL_SIZE << bits) | bits);
  for (let at: u32 = 0; at < oldCapacity; at++) {
    if (cellAt(old, at).subject !== 0) put(table, cellAt(old, at).subject, cellAt(old, at).roleSet);
  }
  release(old, oldCapacity * CELL_SIZE);
}

function admit(table: CellTable, subject: usize): void {
  if (subject & GROUP) table.groupFilter |= filterBit(subject);
  else table.ownFilter |= filterBit(subject);
}

function refilter(table: CellTable): void {
  table.ownFilter = 0;
  table.groupFilter = 0;
  for (let at: u32 = 0; at < capacityOf(table); at++) {
    const subject = cellAt(cellsOf(table), at).subject;
    if (subject !== 0) admit(table, subject);
  }
}
