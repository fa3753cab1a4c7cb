// Blocks whose sizes are powers of two, with a free list for each size. The owner of a block knows its size, so
// blocks have no header. A large free block is split when a smaller one is wanted; blocks are never merged.

import { exhausted, grown } from './host';

const SMALLEST_CLASS: u32 = 4;
const WASM_PAGE_CLASS: u32 = 16;
/** Addresses stay below 2 GiB, where JavaScript reads them as small positive integers. */
const MOST_WASM_PAGES: u32 = 1 << 15;

const freeLists = memory.data(32 * 4, 4);
const sink = memory.data(4, 4);
let stockedClasses: u32 = 0;

/** A zeroed block of at least `size` bytes. One of up to 64 bytes does not straddle a cache line. @outOfLine */
export function allocate(size: u32): usize {
  const wanted = classOf(size);
  if (!isAtHand(size)) grow(wanted);
  let found = wanted + ctz(stockedClasses >> wanted);
  const block = pop(found);
  while (found > wanted) {
    found--;
    push(found, block + (1 << found));
  }
  memory.fill(block, 0, 1 << wanted);
  return block;
}

/** Whether `allocate` has a block at hand, and so cannot fail. */
export function isAtHand(size: u32): bool {
  return stockedClasses >> classOf(size) !== 0;
}

/** Gives back a block that was allocated with this `size`. */
export function release(block: usize, size: u32): void {
  push(classOf(size), block);
}

/** Starts to fetch a cache line. WASM has no such instruction, but a load that the compiler cannot drop does it. */
export function prefetch(address: usize): void {
  store<u32>(sink, load<u32>(address));
}

function classOf(size: u32): u32 {
  return max(SMALLEST_CLASS, 32 - clz(size - 1));
}

/** Grows by an eighth or more at a time, because each growth is slow for the host. */
function grow(wanted: u32): void {
  const pages = u32(memory.size());
  const added = max(wanted, WASM_PAGE_CLASS + 31 - clz(max(pages >> 2, 1)));
  const addedPages: u32 = 1 << (added - WASM_PAGE_CLASS);
  if (pages + addedPages > MOST_WASM_PAGES || memory.grow(addedPages) < 0) exhausted();
  push(added, pages << WASM_PAGE_CLASS);
  grown();
}

function push(sizeClass: u32, block: usize): void {
  const list = freeLists + sizeClass * 4;
  store<usize>(block, load<usize>(list));
  store<usize>(list, block);
  stockedClasses |= 1 << sizeClass;
}

function pop(sizeClass: u32): usize {
  const list = freeLists + sizeClass * 4;
  const block = load<usize>(list);
  const next = load<usize>(block);
  store<usize>(list, next);
  if (next === 0) stockedClasses &= ~(1 << sizeClass);
  return block;
}
