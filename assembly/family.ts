// Each node's children, so that a subtree can be listed. No check reads this, so it lies apart from the nodes.

import { FAMILY_SIZE, Family, NODE_SIZE, nodeAt } from './layout';

let nodes: usize = 0;
let families: usize = 0;

/** `block` is zeroed, and has a Family for each place of the node `table`. */
export function useFamilies(block: usize, table: usize): void {
  families = block;
  nodes = table;
}

export function firstChildOf(node: usize): usize {
  return familyOf(node).firstChild;
}

export function nextSiblingOf(node: usize): usize {
  return familyOf(node).next;
}

/** Lists `node` among its parent's children. */
export function adopt(node: usize): void {
  const parent = familyOf(nodeAt(node).parent);
  const family = familyOf(node);
  family.previous = 0;
  family.next = parent.firstChild;
  if (family.next !== 0) familyOf(family.next).previous = node;
  parent.firstChild = node;
}

export function disown(node: usize): void {
  const family = familyOf(node);
  if (family.next !== 0) familyOf(family.next).previous = family.previous;
  if (family.previous !== 0) familyOf(family.previous).next = family.next;
  else familyOf(nodeAt(node).parent).firstChild = family.next;
}

function familyOf(node: usize): Family {
  return changetype<Family>(families + ((node - nodes) / NODE_SIZE) * FAMILY_SIZE);
}
