// The kernel's exports. `src/core/kernel/exports.ts` describes them to TypeScript.

import { createRoot } from './nodes';
import { createBuffer } from './path-buffer';
import { setRule } from './resolve';
import { seedHashes } from './text';

export { createBatch, selectBatch } from './batch';
export { cellCountOn, clearCell, roleSetOn, setCell, subjectOn } from './cells';
export { checkByName, checkUnlisted, resolveCaller } from './check';
export { createDirectory, isListed, list, unlist } from './directory';
export { extraGroupBuffer } from './extra-groups';
export { firstChildOf, nextSiblingOf } from './family';
export { firstTarget, otherTargets } from './layout';
export { addLink, linksOf, removeLink } from './links';
export { forgetWalks } from './memo';
export { find, reserve } from './node-table';
export { intern, locate, nearest, spell, trustPaths } from './nodes';
export { watchNumbers } from './path-buffer';
export { decidingLength } from './resolve';
export { addToRoleSet, clearRoleSet, createRoleSet, releaseRoleSet } from './role-sets';
export { addGroup, clearGroups, createSubject, releaseSubject } from './subjects';

/** Called once, before anything else. Returns the address of the path buffer. */
export function start(isCumulative: bool, maxLength: u32, maxSegments: u32, seed: u32): usize {
  setRule(isCumulative);
  seedHashes(seed);
  const buffer = createBuffer(maxLength, maxSegments);
  createRoot();
  return buffer;
}
