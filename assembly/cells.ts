// Which role set each subject has on a node. The first few cells lie in the node. More than that spill into a table.

import { open, pageCountOf, pageOf, pagesOf, put, remove } from './cell-table';
import { allocate, release } from './heap';
import { cellTableOf, INLINE_CELLS, NODE_CELLS, nodeAt, PAGE_CELLS, PAGE_SIZE, SPILLED } from './layout';
import { prune } from './nodes';
import { cellsOf, firstRoleSet, putIn, removeFrom, roleSetIn, subjectIn } from './rows';

const INLINE_SIZE: u32 = INLINE_CELLS * 8;
/** Holds the inline cells while a table takes their place. */
const scratch = memory.data(INLINE_SIZE, 16);

/** The subject's role set, or 0. Node 0 has none. */
export function roleSetOn(node: usize, subject: usize): usize {
  const isSpilled = (nodeAt(node).flags & SPILLED) !== 0;
  const row = isSpilled ? pageOf(cellTableOf(node), subject) : node + NODE_CELLS;
  const width = isSpilled ? PAGE_CELLS : INLINE_CELLS;
  return firstRoleSet(row, width, cellsOf(row, width, subject));
}

/** How many cells `node` has room for. */
export function cellCountOn(node: usize): u32 {
  return nodeAt(node).flags & SPILLED ? pageCountOf(cellTableOf(node)) * PAGE_CELLS : INLINE_CELLS;
}

/** The subject of one of those cells, or 0 if it is empty. */
export function subjectOn(node: usize, index: u32): usize {
  if ((nodeAt(node).flags & SPILLED) === 0) return subjectIn(node + NODE_CELLS, index);
  return subjectIn(pagesOf(cellTableOf(node)) + (index / PAGE_CELLS) * PAGE_SIZE, index % PAGE_CELLS);
}

export function setCell(node: usize, subject: usize, roleSet: usize): void {
  if ((nodeAt(node).flags & SPILLED) === 0) {
    if (putIn(node + NODE_CELLS, INLINE_CELLS, subject, roleSet)) return;
    spill(node);
  }
  put(cellTableOf(node), subject, roleSet);
}

export function clearCell(node: usize, subject: usize): void {
  if (nodeAt(node).flags & SPILLED) {
    remove(cellTableOf(node), subject);
    if (cellTableOf(node).count <= INLINE_CELLS) gather(node);
  } else {
    removeFrom(node + NODE_CELLS, INLINE_CELLS, subject);
    prune(node);
  }
}

function spill(node: usize): void {
  memory.copy(scratch, node + NODE_CELLS, INLINE_SIZE);
  open(cellTableOf(node), allocate(PAGE_SIZE));
  nodeAt(node).flags |= SPILLED;
  for (let index: u32 = 0; index < INLINE_CELLS; index++) {
    put(cellTableOf(node), subjectIn(scratch, index), roleSetIn(scratch, INLINE_CELLS, index));
  }
}

function gather(node: usize): void {
  const pages = pagesOf(cellTableOf(node));
  const size = pageCountOf(cellTableOf(node)) * PAGE_SIZE;
  memory.fill(node + NODE_CELLS, 0, INLINE_SIZE);
  nodeAt(node).flags &= ~SPILLED;
  for (let page = pages; page < pages + size; page += PAGE_SIZE) {
    for (let index: u32 = 0; index < PAGE_CELLS; index++) {
      const subject = subjectIn(page, index);
      if (subject !== 0) putIn(node + NODE_CELLS, INLINE_CELLS, subject, roleSetIn(page, PAGE_CELLS, index));
    }
  }
  release(pages, size);
}
