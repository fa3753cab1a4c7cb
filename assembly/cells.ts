// Which role set each subject has on a node. The first few cells lie in the node, with the empty ones last. More than
// that spill into a table.

import { allocateCells, capacityOf, cellOf, cellsOf, open, put, remove } from './cell-table';
import { release } from './heap';
import { CELL_SIZE, cellAt, cellTableOf, INLINE_CELLS, NODE_CELLS, nodeAt, SPILLED } from './layout';
import { prune } from './nodes';

/** Holds the inline cells while a table takes their place. */
const scratch = memory.data(INLINE_CELLS * CELL_SIZE, 8);

/** The subject's role set, or 0. Node 0 has none. */
export function roleSetOn(node: usize, subject: usize): usize {
  if (node === 0) return 0;
  if (nodeAt(node).flags & SPILLED) return cellOf(cellTableOf(node), subject).roleSet;
  const at = inlineIndexOf(node, subject);
  return at < INLINE_CELLS ? cellAt(node + NODE_CELLS, at).roleSet : 0;
}

export function setCell(node: usize, subject: usize, roleSet: usize): void {
  if ((nodeAt(node).flags & SPILLED) === 0) {
    const at = inlineIndexOf(node, subject);
    if (at < INLINE_CELLS) {
      cellAt(node + NODE_CELLS, at).subject = subject;
      cellAt(node + NODE_CELLS, at).roleSet = roleSet;
      return;
    }
    spill(node);
  }
  put(cellTableOf(node), subject, roleSet);
}

export function clearCell(node: usize, subject: usize): void {
  if (nodeAt(node).flags & SPILLED) {
    remove(cellTableOf(node), subject);
    if (cellTableOf(node).count <= INLINE_CELLS) gather(node);
    return;
  }
  const at = inlineIndexOf(node, subject);
  if (at === INLINE_CELLS) return;
  const cell = node + NODE_CELLS + at * CELL_SIZE;
  const following = (INLINE_CELLS - 1 - at) * CELL_SIZE;
  memory.copy(cell, cell + CELL_SIZE, following);
  memory.fill(cell + following, 0, CELL_SIZE);
  prune(node);
}

/** The index of the subject's cell, or else of the first empty one, or else INLINE_CELLS. */
function inlineIndexOf(node: usize, subject: usize): u32 {
  for (let at: u32 = 0; at < INLINE_CELLS; at++) {
    const holder = cellAt(node + NODE_CELLS, at).subject;
    if (holder === subject || holder === 0) return at;
  }
  return INLINE_CELLS;
}

function spill(node: usize): void {
  memory.copy(scratch, node + NODE_CELLS, INLINE_CELLS * CELL_SIZE);
  open(cellTableOf(node), allocateCells());
  nodeAt(node).flags |= SPILLED;
  for (let at: u32 = 0; at < INLINE_CELLS; at++) {
    put(cellTableOf(node), cellAt(scratch, at).subject, cellAt(scratch, at).roleSet);
  }
}

function gather(node: usize): void {
  const cells = cellsOf(cellTableOf(node));
  const capacity = capacityOf(cellTableOf(node));
  memory.fill(node + NODE_CELLS, 0, INLINE_CELLS * CELL_SIZE);
  nodeAt(node).flags &= ~SPILLED;
  for (let at: u32 = 0; at < capacity; at++) {
    if (cellAt(cells, at).subject !== 0) setCell(node, cellAt(cells, at).subject, cellAt(cells, at).roleSet);
  }
  release(cells, capacity * CELL_SIZE);
}
