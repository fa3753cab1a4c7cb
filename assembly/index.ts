// The kernel's exports. `src/kernel/exports.ts` describes them to TypeScript.

import { PAIR_SIZE } from './layout';
import { createRoot, locate } from './nodes';
import { createBuffer } from './path-buffer';
import { resolveCumulative, resolveReplacing } from './resolve';

export { createBatch, locateBatch } from './batch';
export { clearCell, roleSetOn, setCell } from './cells';
export { addLink, removeLink } from './links';
export { find } from './node-table';
export { intern, locate, nearest } from './nodes';
export { decidingLength } from './resolve';
export { addToRoleSet, clearRoleSet, createRoleSet, releaseRoleSet } from './role-sets';
export { createSubject, releaseSubject, resetGroups, setGroup } from './subjects';

let cumulative = false;

/** Called once, before anything else. Returns the address of the path buffer. */
export function start(isCumulative: bool, maxLength: u32, maxSegments: u32, seed: u32): usize {
  cumulative = isCumulative;
  const buffer = createBuffer(maxLength, maxSegments, seed);
  createRoot();
  return buffer;
}

/** One word of the privileges that `subject` has at `position`. Position 0 has none. */
export function resolve(subject: usize, position: usize, word: u32): u32 {
  if (position === 0) return 0;
  if (cumulative) return resolveCumulative(subject, position, word * PAIR_SIZE);
  return resolveReplacing(subject, position, word * PAIR_SIZE);
}

/** `locate` and `resolve` in one call. */
export function check(subject: usize, length: u32, word: u32): u32 {
  return resolve(subject, locate(length), word);
}
