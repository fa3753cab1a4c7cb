// Whose calls a log has. A refused upload is logged with no user, so it is put down to the one user of its address.

import { PermtreeError } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { LoggedCall } from './lines.js';

/** Callers that are told apart, and refused calls with no user that are kept. */
const MOST_NAMED = 200;
const MOST_NAMELESS = 10_000;
const NOBODY = '-';

/** Like calls with no user, from one address. */
export interface Nameless {
  readonly call: LoggedCall;
  count: number;
}

export class Callers {
  readonly #wanted: string | undefined;
  readonly #all = new Set<string>();
  readonly #byAddress = new Map<string, Set<string>>();
  readonly #nameless = new Map<string, Nameless>();
  /** Refused calls with no user, beyond those that are kept. */
  overflow = 0;

  /** Without `wanted`, the log may have one caller only. */
  constructor(wanted: string | undefined) {
    this.#wanted = wanted;
  }

  /** Whether the call is one to cover now. */
  admit(call: LoggedCall): boolean {
    const { subject = NOBODY, address = '' } = call;
    if (subject === NOBODY) {
      if (call.status === 403) this.#keep(call);
      return false;
    }
    if (this.#all.size < MOST_NAMED) this.#all.add(subject);
    // Two tell as much as any number, if the wanted one is among them.
    const here = this.#byAddress.get(address) ?? new Set();
    if (!here.has(subject) && (here.size < 2 || subject === this.#wanted))
      this.#byAddress.set(detached(address), here.add(detached(subject)));
    return subject === (this.#wanted ?? subject);
  }

  /** The refused calls with no user that are the wanted caller's, and those that may be. */
  nameless(): { sure: Nameless[]; unsure: Nameless[] } {
    const [sure, unsure]: [Nameless[], Nameless[]] = [[], []];
    for (const each of this.#nameless.values()) {
      const [first, second] = this.#byAddress.get(each.call.address ?? '') ?? [];
      if (first === undefined || second !== undefined) unsure.push(each);
      else if (first === (this.#wanted ?? first)) sure.push(each);
    }
    return { sure, unsure };
  }

  /** Throws if several callers are mixed. With `isEmpty`, also if there are any: they are not the wanted one. */
  check(isEmpty: boolean): void {
    const names = sorted(this.#all).map(quote).join(', ');
    if (this.#wanted === undefined && this.#all.size > 1)
      throw new PermtreeError('invalid-file', `the log has calls by ${names}; name the subject`);
    if (isEmpty && this.#all.size > 0)
      throw new PermtreeError('invalid-file', `the log has no call by ${quote(this.#wanted)}, only by ${names}`);
  }

  #keep(call: LoggedCall): void {
    const key = JSON.stringify(call);
    const known = this.#nameless.get(key);
    if (known) known.count++;
    else if (this.#nameless.size < MOST_NAMELESS) this.#nameless.set(key, { call: JSON.parse(key), count: 1 });
    else this.overflow++;
  }
}

/** A copy, since a slice would keep a whole chunk of the input alive. */
function detached(text: string): string {
  return JSON.parse(JSON.stringify(text));
}
