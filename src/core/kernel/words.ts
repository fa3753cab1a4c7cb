// The kernel answers in words of 15 privileges: the low 15 bits say which are held, the next 15 which of those
// propagate. `assembly/layout.ts` has the rest.

const PER_WORD = 15;

/** Where a privilege is found in the kernel's answers: its word and its bit, packed into one small integer. */
export type Slot = number;

/** How many words that many privileges take. */
export function wordsFor(privilegeCount: number): number {
  return Math.ceil(privilegeCount / PER_WORD);
}

/** The slot of a privilege, by its index in the model. */
export function slotAt(privilegeIndex: number): Slot {
  return (Math.floor(privilegeIndex / PER_WORD) << 5) | (privilegeIndex % PER_WORD);
}

/** The index of the word that holds a slot. */
export function wordOf(slot: Slot): number {
  return slot >> 5;
}

/** A shift takes its count modulo 32, which leaves just the slot's bit. */
export function heldBit(slot: Slot): number {
  return 1 << slot;
}

/** The bit that says whether the privilege propagates. */
export function propagatingBit(slot: Slot): number {
  return heldBit(slot) << PER_WORD;
}
