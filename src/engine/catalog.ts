import { PermtreeError } from '../base/errors.js';
import { describeUnknown } from '../base/near-miss.js';
import { quote } from '../base/quote.js';
import { heldBit, propagatingBit, type Slot, slotAt, wordOf, wordsFor } from '../kernel/words.js';
import type { Rules } from './rules.js';

/** The privileges that are held, each with whether it propagates. */
export type HeldPrivileges<P extends string = string> = { [privilege in P]?: boolean };

/** A model's privileges, and their places in the kernel's words. */
export class Catalog {
  readonly rules: Rules;
  readonly words: number;
  readonly #slots: Map<string, Slot>;

  constructor(privileges: readonly string[], rules: Rules) {
    this.rules = rules;
    this.words = wordsFor(privileges.length);
    this.#slots = new Map(privileges.map((privilege, index) => [privilege, slotAt(index)]));
  }

  has(privilege: string): boolean {
    return this.#slots.has(privilege);
  }

  /** Throws if the model has no such privilege. */
  slotOf(privilege: string): Slot {
    const slot = this.#slots.get(privilege);
    if (slot === undefined) throw new PermtreeError('unknown-privilege', this.describeUnknown(privilege));
    return slot;
  }

  describeUnknown(privilege: string): string {
    const advice = this.rules.retiredPrivileges.get(privilege);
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
