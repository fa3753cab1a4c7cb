// The path that the host is asking about. The host writes one ASCII byte for each character, and passes the length.

import { allocate } from './heap';

const SLASH: u32 = 0x2f;
const DOT: u32 = 0x2e;
/** `A-Za-z0-9._-`, as bitsets of the codes 0 to 63 and 64 to 127. */
const LOW_ALPHABET: u64 = 0x03ff600000000000;
const HIGH_ALPHABET: u64 = 0x07fffffe87fffffe;

let buffer: usize = 0;
export let mostSegments: u32 = 0;
let seed: u32 = 0;

/** Whether the path last normalised has a `.` or `..` segment. */
export let dotted = false;

/** Returns where the host is to write. The buffer starts out holding `/`. */
export function createBuffer(maxLength: u32, maxSegments: u32, hashSeed: u32): usize {
  // Normalising may add a slash at each end, and the last word read may pass the end of the text.
  buffer = allocate(maxLength + 8);
  mostSegments = maxSegments;
  seed = hashSeed;
  store<u8>(buffer, SLASH);
  return buffer;
}

/** Makes the text at `address` the path in question. Returns the buffer that was in use. */
export function useBuffer(address: usize): usize {
  const previous = buffer;
  buffer = address;
  return previous;
}

/** The last, partial word of the `length` bytes at `text`, with zeros after them. */
function tailWord(text: usize, length: u32): u32 {
  return load<u32>(text + (length & ~3)) & ((1 << ((length & 3) * 8)) - 1);
}

function mix(hash: u32, word: u32): u32 {
  const product = u64(hash ^ word) * 0xd6e8feb9;
  return u32(product) ^ u32(product >> 32);
}

/** A hash of the `length` bytes at `text`. */
export function hashOfText(text: usize, length: u32): u32 {
  let hash = seed;
  for (let at: u32 = 0; at + 4 <= length; at += 4) hash = mix(hash, load<u32>(text + at));
  return mix(hash, tailWord(text, length));
}

/** The hash of the buffer's first `length` bytes. */
export function hashOf(length: u32): u32 {
  return hashOfText(buffer, length);
}

/** Whether the buffer's first `length` bytes are those at `text`, which is padded with zeros. */
export function spells(text: usize, length: u32): bool {
  let difference = tailWord(buffer, length) ^ load<u32>(text + (length & ~3));
  for (let at: u32 = 0; at + 4 <= length; at += 4) difference |= load<u32>(buffer + at) ^ load<u32>(text + at);
  return difference === 0;
}

export function copyTo(text: usize, length: u32): void {
  memory.copy(text, buffer, length);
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
