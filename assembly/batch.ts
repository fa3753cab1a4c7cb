// Locates many paths in one call. One path at a time, each waits out its own cache miss; here they wait together.
//
// The batch is an array of slots: a word for the path's length, which its position then replaces, and its text.

import { allocate } from './heap';
import { nodeAt } from './layout';
import { placeAt } from './node-table';
import { locate } from './nodes';
import { hashOfText, useBuffer } from './path-buffer';

let batch: usize = 0;
let slotSize: u32 = 0;

export function createBatch(slots: u32, size: u32): usize {
  batch = allocate(slots * size);
  slotSize = size;
  return batch;
}

/** What it returns means nothing. It only keeps the compiler from dropping the loads that fetch the nodes. */
export function locateBatch(count: u32): u32 {
  const end = batch + count * slotSize;
  let fetched: u32 = 0;
  for (let slot = batch; slot < end; slot += slotSize) {
    fetched += nodeAt(placeAt(hashOfText(slot + 4, load<u32>(slot)))).length;
  }
  const single = useBuffer(batch);
  for (let slot = batch; slot < end; slot += slotSize) {
    const length = load<u32>(slot);
    useBuffer(slot + 4);
    if (length !== 0) store<usize>(slot, locate(length));
  }
  useBuffer(single);
  return fetched;
}
