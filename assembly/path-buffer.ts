// The path that the host is asking about. The host writes one ASCII byte for each character, and passes the length.

import { allocate } from './heap';
import { refuses } from './host';
import { CHUNK } from './layout';
import { hashOfText, sameText } from './text';

const SLASH: u32 = 0x2f;
const DOT: u32 = 0x2e;
const ZERO: u32 = 0x30;
/** As in `src/core/numbered-paths.ts`. */
const MOST_DIGITS: u32 = 9;
/** `A-Za-z0-9._-`, as bitsets of the codes 0 to 63 and 64 to 127. */
const LOW_ALPHABET: u64 = 0x03ff600000000000;
const HIGH_ALPHABET: u64 = 0x07fffffe87fffffe;

let buffer: usize = 0;
let isWatchingNumbers = false;
export let mostSegments: u32 = 0;

/** Whether the path last normalised has a `.` or `..` segment. */
export let dotted = false;

/** Returns where the host is to write. The buffer starts out holding `/`. */
export function createBuffer(maxLength: u32, maxSegments: u32): usize {
  // Normalising may add a slash at each end, and the last chunk read may pass the end of the text.
  buffer = allocate(maxLength + 2 * CHUNK);
  mostSegments = maxSegments;
  store<u8>(buffer, SLASH);
  return buffer;
}

/** Makes the text at `address` the path in question. Returns the buffer that was in use. */
export function useBuffer(address: usize): usize {
  const previous = buffer;
  buffer = address;
  return previous;
}

/** The hash of the buffer's first `length` bytes. */
export function hashOf(length: u32): u32 {
  return hashOfText(buffer, length);
}

/** Whether the buffer's first `length` bytes are the `stored` ones. */
export function spells(stored: usize, length: u32): bool {
  return sameText(buffer, stored, length);
}

export function copyTo(text: usize, length: u32): void {
  memory.copy(text, buffer, length);
}

export function copyFrom(text: usize, length: u32): void {
  memory.copy(buffer, text, length);
}

/** The length of the parent of a normal path other than `/`. */
export function parentLength(length: u32): u32 {
  let at = length - 1;
  while (u32(load<u8>(buffer + at)) !== SLASH) at--;
  return max(at, 1);
}

/** Whether the first `length` bytes of a normal path end in a `.` or `..` segment. */
export function endsInDots(length: u32): bool {
  if (length < 2 || u32(load<u8>(buffer + length - 1)) !== DOT) return false;
  const before = u32(load<u8>(buffer + length - 2));
  return before === SLASH || (before === DOT && u32(load<u8>(buffer + length - 3)) === SLASH);
}

/** For a model in which some ids are numbers. */
export function watchNumbers(watches: bool): void {
  isWatchingNumbers = watches;
}

/**
 * Whether the first `length` bytes of a normal path misspell an id that is a number. Only the host knows where such ids
 * are. It is asked if a segment starts like a number and is not a short one in plain decimal, which is rare.
 */
export function misspellsNumber(length: u32): bool {
  if (!isWatchingNumbers) return false;
  for (let start: u32 = 1; start < length; start++) {
    const first = u32(load<u8>(buffer + start));
    let end = start;
    while (end < length && u32(load<u8>(buffer + end)) - ZERO < 10) end++;
    const digits = end - start;
    while (end < length && u32(load<u8>(buffer + end)) !== SLASH) end++;
    const isPlain = digits === end - start && digits <= (first === ZERO ? 1 : MOST_DIGITS);
    if ((digits > 0 || first === DOT) && !isPlain) return refuses(buffer, length);
    start = end;
  }
  return false;
}

/** Rewrites the path with one slash before each segment. Returns its new length, or 0 if it is malformed. */
export function normalise(length: u32): u32 {
  let end = length;
  if (u32(load<u8>(buffer)) !== SLASH) {
    memory.copy(buffer + 1, buffer, end++);
    store<u8>(buffer, SLASH);
  }
  // A closing slash lets the last segment end like any other.
  store<u8>(buffer + end, SLASH);

  let written: u32 = 1;
  let segments: u32 = 0;
  let inSegment = false;
  dotted = false;
  for (let at: u32 = 1; at <= end; at++) {
    const code = u32(load<u8>(buffer + at));
    if (code === SLASH) {
      if (!inSegment) continue;
      if (endsInDots(written)) dotted = true;
      segments++;
    } else if (((code < 64 ? LOW_ALPHABET : HIGH_ALPHABET) & (u64(1) << u64(code))) === 0) {
      return 0;
    }
    inSegment = code !== SLASH;
    store<u8>(buffer + written++, code);
  }
  return segments > mostSegments ? 0 : max(written - 1, 1);
}
