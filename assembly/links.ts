// The further parents of a node. The host never adds a link twice, nor removes one that is not there.

import { allocate, release } from './heap';
import { LINK_SIZE, LISTED, linkAt, nodeAt } from './layout';
import { prune } from './nodes';

export function addLink(address: usize, target: usize): void {
  const node = nodeAt(address);
  if (node.link === 0) {
    node.link = target;
  } else {
    const link = allocate(LINK_SIZE);
    linkAt(link).target = target;
    linkAt(link).next = node.link;
    node.link = link | LISTED;
  }
  nodeAt(target).referrers++;
}

export function removeLink(address: usize, target: usize): void {
  const node = nodeAt(address);
  if (node.link & LISTED) {
    // Order means nothing: the first target takes the place of the one that goes.
    const first = linkAt(node.link - LISTED);
    let link = first;
    while (link.target !== target && link.next & LISTED) link = linkAt(link.next - LISTED);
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
}
