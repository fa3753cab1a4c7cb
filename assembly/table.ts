// Open-addressed tables of `1 << bits` slots, probed linearly. Keys may repeat. Removal moves later slots back
// and leaves no tombstone, so a table is as fast after a million changes as it was when new.

import { allocate, release } from './heap';
import { SLOT_SIZE, Slot } from './layout';

export function slotOf(table: usize, index: u32): Slot {
  return changetype<Slot>(table + index * SLOT_SIZE);
}

/** Where the search for `key` starts. */
export function homeOf(key: u32, bits: u32): u32 {
  return (key * 0x9e3779b1) >> (32 - bits);
}

export function after(index: u32, bits: u32): u32 {
  return (index + 1) & ((1 << bits) - 1);
}

/** The size that a table should have for `count` keys: between an eighth and half full, and unchanged if it is. */
export function fittingBits(count: u32, bits: u32): u32 {
  if (count === 0) return 0;
  if (count * 2 > 1 << bits) return bits + 1;
  return count * 8 < 1 << bits ? bits - 1 : bits;
}

export function insert(table: usize, bits: u32, key: u32, value: usize): void {
  let index = homeOf(key, bits);
  while (slotOf(table, index).key !== 0) index = after(index, bits);
  slotOf(table, index).key = key;
  slotOf(table, index).value = value;
}

/** Removes a pair that the table holds. */
export function remove(table: usize, bits: u32, key: u32, value: usize): void {
  const mask: u32 = (1 << bits) - 1;
  let hole = homeOf(key, bits);
  while (slotOf(table, hole).key !== key || slotOf(table, hole).value !== value) hole = after(hole, bits);

  for (let index = after(hole, bits); slotOf(table, index).key !== 0; index = after(index, bits)) {
    const slot = slotOf(table, index);
    const probesPastHole = ((index - homeOf(slot.key, bits)) & mask) >= ((index - hole) & mask);
    if (!probesPastHole) continue;
    slotOf(table, hole).key = slot.key;
    slotOf(table, hole).value = slot.value;
    hole = index;
  }
  slotOf(table, hole).key = 0;
  slotOf(table, hole).value = 0;
}

/** Moves a table's contents to one of another size. A table of 0 bits is no table. */
export function resize(table: usize, bits: u32, newBits: u32): usize {
  const moved: usize = newBits === 0 ? 0 : allocate(SLOT_SIZE << newBits);
  if (bits === 0) return moved;
  for (let index: u32 = 0; index < 1 << bits; index++) {
    const slot = slotOf(table, index);
    if (slot.key !== 0) insert(moved, newBits, slot.key, slot.value);
  }
  release(table, SLOT_SIZE << bits);
  return moved;
}
