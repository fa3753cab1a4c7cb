// The further parents of a node.

import { allocate, release } from './heap';
import { CHAINED, firstTarget, LINK_SIZE, linkAt, nodeAt, otherTargets } from './layout';
import { prune } from './nodes';

/** A node's linked parents, for `firstTarget` and `otherTargets`. Node 0 has none. */
export function linksOf(address: usize): usize {
  return nodeAt(address).link;
}

/** Returns false if the link was there. */
export function addLink(address: usize, target: usize): bool {
  if (isLinked(address, target)) return false;
  const node = nodeAt(address);
  if (node.link === 0) {
    node.link = target;
  } else {
    const link = allocate(LINK_SIZE);
    linkAt(link).target = target;
    linkAt(link).next = node.link;
    node.link = link | CHAINED;
  }
  nodeAt(target).referrers++;
  return true;
}

/** Returns false if the link was not there. */
export function removeLink(address: usize, target: usize): bool {
  if (!isLinked(address, target)) return false;
  const node = nodeAt(address);
  if (node.link & CHAINED) {
    // Order means nothing: the first target takes the place of the one that goes.
    const first = linkAt(node.link - CHAINED);
    let link = first;
    while (link.target !== target && link.next & CHAINED) link = linkAt(link.next - CHAINED);
    if (link.target === target) link.target = first.target;
    else link.next = first.target;
    node.link = first.next;
    release(changetype<usize>(first), LINK_SIZE);
  } else {
    node.link = 0;
  }
  // The target may be an ancestor, which must outlive this node.
  prune(address);
  nodeAt(target).referrers--;
  prune(target);
  return true;
}

function isLinked(address: usize, target: usize): bool {
  for (let link = linksOf(address); link !== 0; link = otherTargets(link))
    if (firstTarget(link) === target) return true;
  return false;
}
