import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { quote } from '../base/quote.js';
import { heldBit, propagatingBit, type Slot, slotAt, wordOf, wordsFor } from './kernel/words.js';
import type { Rules } from './rules.js';

/** The privileges that are held, each with whether it propagates. */
export type HeldPrivileges<P extends string = string> = { [privilege in P]?: boolean };

const CACHE_SIZE = 512;

/** A hash of a name's length and two of its characters. */
function cacheIndex(name: string): number {
  const { length } = name;
  return length === 0 ? 0 : (length * 31 + name.charCodeAt(length - 1) * 7 + name.charCodeAt(length >> 1)) % CACHE_SIZE;
}

/** A model's privileges, and their places in the kernel's words. */
export class Catalog {
  readonly rules: Rules;
  readonly words: number;
  readonly #slots: Map<string, Slot>;
  /** A cache of the last privilege and slot for each `cacheIndex`. Asking the `Map` would add a tenth to a check. */
  readonly #cachedNames: string[];
  readonly #cachedSlots = new Int32Array(CACHE_SIZE);

  constructor(privileges: readonly string[], rules: Rules) {
    this.rules = rules;
    this.words = wordsFor(privileges.length);
    this.#slots = new Map(privileges.map((privilege, index) => [privilege, slotAt(index)]));
    // The first privilege has slot 0, so every place starts out correct.
    this.#cachedNames = Array(CACHE_SIZE).fill(privileges[0]);
  }

  has(privilege: string): boolean {
    return this.#slots.has(privilege);
  }

  /** Throws if the model has no such privilege. */
  slotOf(privilege: string): Slot {
    const index = typeof privilege === 'string' ? cacheIndex(privilege) : 0;
    return this.#cachedNames[index] === privilege ? (this.#cachedSlots[index] as Slot) : this.#lookUp(privilege, index);
  }

  #lookUp(privilege: string, index: number): Slot {
    const slot = this.#slots.get(privilege);
    if (slot === undefined) throw new PermtreeError('unknown-privilege', this.describeUnknown(privilege));
    this.#cachedNames[index] = privilege;
    this.#cachedSlots[index] = slot;
    return slot;
  }

  describeUnknown(privilege: string): string {
    const advice = this.rules.retiredPrivileges.get(privilege) ?? this.rules.laterPrivileges.get(privilege);
    if (advice !== undefined) return `unknown privilege ${quote(privilege)}; ${advice}`;
    return describeUnknown('privilege', privilege, this.#slots.keys());
  }

  /** The held bits of each word. */
  encode(privileges: readonly string[]): number[] {
    const words = new Array<number>(this.words).fill(0);
    for (const privilege of privileges) {
      const slot = this.slotOf(privilege);
      words[wordOf(slot)] = (words[wordOf(slot)] ?? 0) | heldBit(slot);
    }
    return words;
  }

  /** The privileges in the kernel's answers, in the model's order. */
  decode(words: readonly number[]): HeldPrivileges {
    const held: HeldPrivileges = {};
    this.#slots.forEach((slot, privilege) => {
      const word = words[wordOf(slot)] ?? 0;
      if (word & heldBit(slot)) held[privilege] = (word & propagatingBit(slot)) !== 0;
    });
    return held;
  }
}
