// Hashes for the hot paths. A `Map` finds a small integer without reading any key from memory, whereas for a new string
// V8 leaves optimised code to hash it. A match is only a candidate, and the caller compares the text.

/** Adds one character's code to a hash. */
export function mix(hash: number, code: number): number {
  return (Math.imul(hash, 131) + code) & 0x3fff_ffff;
}

/** Of `text`, from `start` on. */
export function hashText(text: string, start = 0): number {
  let hash = 0;
  for (let at = start; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}
