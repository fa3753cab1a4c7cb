// Where paths are copied for the kernel to read: one buffer for a single path, and one for a batch of short ones.

import { LIMITS } from '../base/limits.js';

export const BATCH_SLOTS = 64;
export const SLOT_BYTES = 64;
export const SLOT_WORDS: number = SLOT_BYTES / 4;
/** A slot also holds the length, and has room for the slashes that normalising may add. */
export const SLOT_TEXT: number = SLOT_BYTES - 12;

/**
 * Copies `path` to `memory` from the word `start` on. Returns its length, or 0 if it is no ASCII string of at most
 * `most` characters. Four characters go in each store, because a load that spans several stores stalls the processor.
 */
export function writePath(memory: Int32Array, start: number, path: string, most: number = LIMITS.pathLength): number {
  if (typeof path !== 'string' || path.length > most) return 0;
  const length = path.length;
  let seen = 0;
  let word = 0;
  for (let at = 0; at < length; at++) {
    const code = path.charCodeAt(at);
    seen |= code;
    word = (word >>> 8) | (code << 24);
    if ((at & 3) === 3) memory[start + (at >> 2)] = word;
  }
  memory[start + (length >> 2)] = word >>> (32 - 8 * (length & 3));
  return seen < 0x80 ? length : 0;
}
