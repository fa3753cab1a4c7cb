// Hashing and comparing text, a chunk at a time. A chunk that is read may pass the end of the text.

import { CHUNK } from './layout';

let seed: u32 = 0;

export function seedHashes(value: u32): void {
  seed = value;
}

/** The chunk at `text`, with zeros after its first `length` bytes. */
function chunkAt(text: usize, length: u32): v128 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(v128.load(text), i8x16.gt_s(i8x16.splat(i8(min(length, CHUNK))), places));
}

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * 0xd6e8feb86659fd93;
  return product ^ (product >> 32);
}

/** A hash of the `length` bytes at `text`. */
export function hashOfText(text: usize, length: u32): u32 {
  const hash = mixChunk(u64(seed), text, length);
  return u32(mix(length > CHUNK ? mixRest(hash, text, length) : hash, 0));
}

function mixChunk(hash: u64, text: usize, length: u32): u64 {
  const chunk = chunkAt(text, length);
  return mix(mix(hash, i64x2.extract_lane(chunk, 0)), i64x2.extract_lane(chunk, 1));
}

/** @outOfLine */
function mixRest(first: u64, text: usize, length: u32): u64 {
  let hash = first;
  for (let at = CHUNK; at < length; at += CHUNK) hash = mixChunk(hash, text + at, length - at);
  return hash;
}

/** Whether the `length` bytes at `text` are those at `stored`, which is padded with zeros to a whole chunk. */
export function sameText(text: usize, stored: usize, length: u32): bool {
  return sameChunk(text, stored, length) && (length <= CHUNK || sameRest(text, stored, length));
}

function sameChunk(text: usize, stored: usize, length: u32): bool {
  return !v128.any_true(v128.xor(chunkAt(text, length), v128.load(stored)));
}

/** @outOfLine */
function sameRest(text: usize, stored: usize, length: u32): bool {
  for (let at = CHUNK; at < length; at += CHUNK) if (!sameChunk(text + at, stored + at, length - at)) return false;
  return true;
}
