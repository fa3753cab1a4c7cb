// Whose calls a log has. A refused upload is logged with no user, so it is put down to the one user of its address.

import { PermtreeError } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { LoggedCall } from './lines.js';

/** Callers that are told apart, and refused calls with no user that are kept. */
const MAX_CALLERS = 200;
const MAX_ANONYMOUS_CALLS = 10_000;
const ANONYMOUS = '-';

/** Like calls with no user, from one address. */
interface AnonymousCall {
  readonly call: LoggedCall;
  count: number;
}

export class LogCallers {
  readonly #wanted: string | undefined;
  readonly #all = new Set<string>();
  readonly #byAddress = new Map<string, Set<string>>();
  readonly #anonymous = new Map<string, AnonymousCall>();
  /** Refused calls with no user, beyond those that are kept. */
  overflow = 0;

  /** Without `wanted`, the log may have one caller only. */
  constructor(wanted: string | undefined) {
    this.#wanted = wanted;
  }

  /** Whether the call is one to cover now. */
  accept(call: LoggedCall): boolean {
    const { subject = ANONYMOUS, address = '' } = call;
    if (subject === ANONYMOUS) {
      if (call.status === 403) this.#keepAnonymous(call);
      return false;
    }
    if (this.#all.size < MAX_CALLERS) this.#all.add(subject);
    // Two tell as much as any number, if the wanted one is among them.
    const here = this.#byAddress.get(address) ?? new Set();
    if (!here.has(subject) && (here.size < 2 || subject === this.#wanted))
      this.#byAddress.set(copyString(address), here.add(copyString(subject)));
    return subject === (this.#wanted ?? subject);
  }

  /** The refused calls with no user that are the wanted caller's, and those that may be. */
  anonymousCalls(): { attributed: AnonymousCall[]; ambiguous: AnonymousCall[] } {
    const [attributed, ambiguous]: [AnonymousCall[], AnonymousCall[]] = [[], []];
    for (const each of this.#anonymous.values()) {
      const [first, second] = this.#byAddress.get(each.call.address ?? '') ?? [];
      if (first === undefined || second !== undefined) ambiguous.push(each);
      else if (first === (this.#wanted ?? first)) attributed.push(each);
    }
    return { attributed, ambiguous };
  }

  /** Throws if several callers are mixed. With `isEmpty`, also if there are any: they are not the wanted one. */
  requireOneCaller(isEmpty: boolean): void {
    const names = sorted(this.#all).map(quote).join(', ');
    if (this.#wanted === undefined && this.#all.size > 1)
      throw new PermtreeError('invalid-file', `the log has calls by ${names}; name the subject`);
    if (isEmpty && this.#all.size > 0)
      throw new PermtreeError('invalid-file', `the log has no call by ${quote(this.#wanted)}, only by ${names}`);
  }

  #keepAnonymous(call: LoggedCall): void {
    const key = JSON.stringify(call);
    const known = this.#anonymous.get(key);
    if (known) known.count++;
    else if (this.#anonymous.size < MAX_ANONYMOUS_CALLS) this.#anonymous.set(key, { call: JSON.parse(key), count: 1 });
    else this.overflow++;
  }
}

/** A copy, since a slice would keep a whole chunk of the input alive. */
function copyString(text: string): string {
  return JSON.parse(JSON.stringify(text));
}
