// The further parents of a node. The host never adds a link twice, nor removes one that is not there.

import { allocate, release } from './heap';
import { LINK_SIZE, linkAt, nodeAt } from './layout';
import { prune } from './nodes';

export function addLink(address: usize, target: usize): void {
  const node = nodeAt(address);
  if (node.link !== 0) {
    const link = allocate(LINK_SIZE);
    linkAt(link).target = node.link;
    linkAt(link).next = node.moreLinks;
    node.moreLinks = link;
  }
  node.link = target;
  nodeAt(target).referrers++;
}

export function removeLink(address: usize, target: usize): void {
  const node = nodeAt(address);
  // Order means nothing: the first link takes the place of the one that goes, and the second becomes the first.
  for (let link = node.moreLinks; link !== 0; link = linkAt(link).next) {
    if (linkAt(link).target === target) linkAt(link).target = node.link;
  }
  const second = node.moreLinks;
  node.link = 0;
  if (second !== 0) {
    node.link = linkAt(second).target;
    node.moreLinks = linkAt(second).next;
    release(second, LINK_SIZE);
  }
  // The target may be an ancestor, which must outlive this node.
  prune(address);
  nodeAt(target).referrers--;
  prune(target);
}
