// Checks many paths in one call. One path at a time, each waits out its own cache misses. Here each step is taken for
// all paths before the next, so that they wait together: first for their nodes, and then for the linked ones.
//
// The batch is an array of slots: a word for the path's length, one for its hash and later its position, and the path.
// `src/core/kernel/instance.ts` fills them.

import { allocate, prefetch } from './heap';
import { BELOW, CHAINED, CHUNK, nodeAt } from './layout';
import { placeAt } from './node-table';
import { locateHashed } from './nodes';
import { useBuffer } from './path-buffer';
import { resolveAmongMany } from './resolve';
import { hashOfText } from './text';

const SLOT_SCRATCH: u32 = 4;
const SLOT_TEXT: u32 = 8;

let batch: usize = 0;
let slotSize: u32 = 0;

export function createBatch(slots: u32, size: u32): usize {
  batch = allocate(slots * size + CHUNK);
  slotSize = size;
  return batch;
}

/** A mask of those of the first `count` slots, at most 32, on whose path the caller holds `bit` of `word`. */
export function selectBatch(first: usize, second: usize, count: u32, word: u32, bit: u32): u32 {
  const end = batch + count * slotSize;
  for (let slot = batch; slot < end; slot += slotSize) {
    const hash = hashOfText(slot + SLOT_TEXT, load<u32>(slot));
    store<u32>(slot, hash, SLOT_SCRATCH);
    prefetch(placeAt(hash));
  }

  const single = useBuffer(batch);
  for (let slot = batch; slot < end; slot += slotSize) {
    const length = load<u32>(slot);
    useBuffer(slot + SLOT_TEXT);
    const position: usize = length === 0 ? 0 : locateHashed(length, load<u32>(slot, SLOT_SCRATCH));
    store<usize>(slot, position, SLOT_SCRATCH);
    prefetch(nodeAt(position & ~BELOW).link & ~CHAINED);
  }
  useBuffer(single);

  let selected: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    selected |= u32(load<usize>(batch + index * slotSize, SLOT_SCRATCH) !== 0) << index;
  }
  if (first !== 0) selected = narrowed(selected, first, word, bit);
  return second === 0 ? selected : narrowed(selected, second, word, bit);
}

/** Those slots of `mask` at whose position `subject` holds `bit` of `word`. */
function narrowed(mask: u32, subject: usize, word: u32, bit: u32): u32 {
  let kept: u32 = 0;
  for (let left = mask; left !== 0; left &= left - 1) {
    const index = ctz(left);
    const position = load<usize>(batch + index * slotSize, SLOT_SCRATCH);
    kept |= u32((resolveAmongMany(subject, position, word) & bit) !== 0) << index;
  }
  return kept;
}
